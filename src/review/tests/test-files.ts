// Which files hold tests, and where in its file a test stands.
import { isCode } from "../impact/languages.ts";
import { hasTestName, roleOfPath } from "../order/role.ts";

const DATA_FOLDER = /(?:^|\/)(?:test_?data|(?:__)?(?:fixtures|mocks|snapshots)(?:__)?)\//i;
const DECLARES_TEST =
  /^(?:(?:\w{1,20}\.)?(?:test|it|describe|specify|suite)(?:\.\w{1,20})? ?[("'`]|assert[ .(]|(?:async )?def test|func Test|#\[(?:\w{1,20}::)?test\b|@[Tt]est\b)/;

/** Whether a runner can be given this file. A folder of tests also holds their helpers and data. */
export function isTestFile(path: string, lines: readonly string[]): boolean {
  if (roleOfPath(path) !== "test" || !isCode(path) || DATA_FOLDER.test(path)) return false;
  return hasTestName(path) || lines.some((line) => DECLARES_TEST.test(line.trimStart()));
}

interface Title {
  line: number;
  text: string;
  /** The text goes on with a placeholder, which the runner fills in. */
  isStart: boolean;
}

const FUNCTION = /\b(?:def|func|fn|void|fun|class) (\w+)/;
const PLACEHOLDER = /%[a-z#]|\$[{a-z]/;
const LEAST_START = 4;

/** Finds a test's line from its names: each group's is looked for in turn, and the next name below it. */
export function testFinder(lines: readonly string[]): (names: string[]) => number | undefined {
  const titles = lines.flatMap(titlesOn);
  return (names) => {
    let found: Title | undefined;
    for (const name of names) {
      const below = titles.filter(({ line }) => line > (found?.line ?? 0));
      const bare = name.split("[")[0];
      found =
        below.find(({ text }) => text === name) ??
        below.find(({ text, isStart }) => (isStart ? name.startsWith(text) : text === bare)) ??
        found;
    }
    return found?.line;
  };
}

/** The name of a function that a line declares, and the strings that it starts with or passes first to a call. */
function titlesOn(code: string, index: number): Title[] {
  const line = index + 1;
  const declared = FUNCTION.exec(code)?.[1];
  const titles = declared ? [{ line, text: declared, isStart: false }] : [];
  const trimmed = code.trim();
  const opening = /(?:^|\(|^\w+ )(["'`])/g;
  for (let open = opening.exec(trimmed); open; open = opening.exec(trimmed)) {
    let [text, at] = ["", opening.lastIndex];
    for (; at < trimmed.length && trimmed[at] !== open[1]; at++)
      text += trimmed[trimmed[at] === "\\" ? ++at : at] ?? "";
    opening.lastIndex = at + 1;
    titles.push({ line, text: text.trim(), isStart: false });
    const placeholder = text.search(PLACEHOLDER);
    if (placeholder >= LEAST_START) titles.push({ line, text: text.slice(0, placeholder), isStart: true });
  }
  return titles;
}
