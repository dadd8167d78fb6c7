// Puts test results into words, the same for the editor and the command.
import { groupBy } from "../../base/group-by.ts";
import { counted } from "../../base/plain-text.ts";
import type { ChangePlace, Result, TestFile, TestResults } from "./results.ts";

export type Level = "bad" | "doubtful" | "unknown" | "good";

/** Worst first. The words follow a count of one and of more; then comes what is said at the place itself. */
const KINDS = {
  failsOnHead: ["bad", "fails on the head", "fail on the head", "Fails on the head"],
  eitherWay: ["doubtful", "passes either way", "pass either way", "Passes with and without the change"],
  unnoticed: ["doubtful", "not noticed", "not noticed", "No test notices when this is taken back"],
  notRun: ["unknown", "not checked", "not checked", "Not checked"],
  notOnBase: ["unknown", "cannot run on the base", "cannot run on the base", "Cannot run on the base"],
  unreached: ["unknown", "not reached", "not reached", "Not taken back"],
  stopsTests: ["unknown", "needed to run at all", "needed to run at all", "A test cannot run without this"],
  proves: ["good", "fails without the change", "fail without the change", "Fails without the change"],
  noticed: ["good", "noticed", "noticed", "A test fails without this"],
} as const satisfies Record<string, [Level, string, string, string]>;
type Kind = keyof typeof KINDS;

export interface Finding extends ChangePlace {
  kind: Kind;
  level: Level;
  subject: "test" | "change";
  /** What holds, and why. It has text from the PR. */
  text: string;
  /** The single test that it is about. */
  name?: string;
}

function finding(kind: Kind, subject: Finding["subject"], place: ChangePlace, detail?: string): Finding {
  const [level, , , words] = KINDS[kind];
  return { ...place, kind, level, subject, text: detail ? `${words}: ${detail}` : words };
}

function aboutTest(path: string, test: { head: Result; base: Result; name?: string; line?: number }): Finding {
  const { head, base, name, line } = test;
  const place: ChangePlace = { path, side: "RIGHT", range: line ? { start: line, end: line } : undefined };
  const kinds = { passes: "eitherWay", fails: "proves", "cannot-run": "notOnBase" } as const;
  if (head.outcome === "passes") return { ...finding(kinds[base.outcome], "test", place, base.reason), name };
  return { ...finding(head.outcome === "fails" ? "failsOnHead" : "notRun", "test", place, head.reason), name };
}

/** An old test that passes either way is no news. The file speaks where its single tests do not tell its story. */
function aboutFile(file: TestFile): Finding[] {
  const whole = aboutTest(file.path, file);
  const singles = file.cases
    .filter(({ isNew, head, base }) => isNew || head.outcome === "fails" || base.outcome === "fails")
    .map((test) => aboutTest(file.path, test));
  if (whole.kind === "notOnBase" || whole.kind === "notRun") return [whole];
  return singles.some(({ kind }) => kind === whole.kind) ? singles : [whole, ...singles];
}

/** Worst first. */
export function findingsOf({ tests, each }: TestResults): Finding[] {
  const changes = (each?.changes ?? []).map(({ noticedBy: by, ...place }) => {
    const kind = !by ? "unnoticed" : by.outcome === "fails" ? "noticed" : "stopsTests";
    return finding(kind, "change", place, by && [by.path, by.reason ?? []].flat().join(": "));
  });
  const unreached = (each?.unreached ?? []).map((place) => finding("unreached", "change", place, place.reason));
  const order = Object.keys(KINDS);
  return [...tests.flatMap(aboutFile), ...changes, ...unreached].sort(
    (one, other) => order.indexOf(one.kind) - order.indexOf(other.kind),
  );
}

export function summaryLine(results: TestResults): string {
  return summaryOf(results)
    .map(({ text }) => text)
    .join(" · ");
}

/** Pieces such as "1 test passes either way" and "2 fail without the change". */
export function summaryOf(results: TestResults): { text: string; level: Level }[] {
  const findings = findingsOf(results);
  const counts = (subject: Finding["subject"]) => {
    const kinds = groupBy(
      findings.filter((one) => one.subject === subject),
      ({ kind }) => kind,
    );
    return [...kinds].map(([kind, { length }], at) => {
      const [level, one, many] = KINDS[kind];
      return { level, text: `${at === 0 ? counted(length, subject) : length} ${length === 1 ? one : many}` };
    });
  };
  const none = { text: "The change adds or edits no test", level: "doubtful" } as const;
  return [...(results.tests.length > 0 ? counts("test") : [none]), ...counts("change")];
}
