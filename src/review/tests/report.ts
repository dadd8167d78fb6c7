// Reads the single tests out of TAP or JUnit XML.
import { SaxesParser } from "saxes";
import { Parser, type Result as TapPoint } from "tap-parser";
import type { Result } from "./results.ts";

/** A test, with the names of the groups that it is in before its own. It has no name if it stands for its whole file. */
export interface ReportedTest extends Result {
  names: string[];
}

const SKIPPED: Result = { outcome: "cannot-run", reason: "skipped" };

const TAP_START = /^(?:TAP version \d|1\.\.\d|(?:not )?ok \d)/m;
const XML_START = /^(?:<\?xml[^>\n]{0,100}>)?<testsuites?[\s>]/m;
/** What node:test and pytest write where they have no name to give. */
const FILLERS = ["test", "pytest"];

/** The tests that `text` reports on the file at `path`. Undefined if it holds no report. */
export function readReport(text: string, path: string): ReportedTest[] | undefined {
  const [tap, xml] = [text.search(TAP_START), text.search(XML_START)];
  if (tap < 0 && xml < 0) return undefined;
  // A test's own output may be in the other format, and then stands inside the report.
  const tests = xml >= 0 && (tap < 0 || xml < tap) ? readJUnit(text.slice(xml)) : readTap(text);
  return tests.map((test) => ({ ...test, names: ownNames(test.names, path) }));
}

/** Runners also name the file, as a path or as a module, and some repeat a group in the name of each of its tests. */
function ownNames(reported: string[], path: string): string[] {
  const module = path.replace(/\.\w+$/, "").replaceAll("/", ".");
  const names = reported.flatMap((name) => name.split(" > ")).map((name) => name.trim());
  return names.flatMap((name, at) => {
    const isFile = name.replaceAll("\\", "/").replace(/^\.\//, "") === path || `/${path}`.endsWith(`/${name}`);
    const isGroup = at < names.length - 1;
    if (!name || isFile || (isGroup && (name === module || name === names[at + 1] || FILLERS.includes(name))))
      return [];
    return name.startsWith(`${module}.`) ? name.slice(module.length + 1) : name;
  });
}

type TapEvent = ["child", TapEvent[]] | ["assert", TapPoint] | ["other"];

function readTap(text: string): ReportedTest[] {
  // The parser stops for good at a line that holds one of these separators.
  return testsIn(Parser.parse(`${text.replace(/[\u2028\u2029]/g, " ")}\n`, {}) as TapEvent[]);
}

function testsIn(events: TapEvent[]): ReportedTest[] {
  let inner: ReportedTest[] = [];
  return events.flatMap((event) => {
    if (event[0] === "child") inner = testsIn(event[1]);
    if (event[0] !== "assert") return [];
    const { name, ok, skip, todo, diag } = event[1];
    const tests = inner.map((test) => ({ ...test, names: [name, ...test.names] }));
    inner = [];
    // A group counts as a test only if it failed by itself, as it does when a hook throws.
    if (tests.length > 0 && (ok || tests.some(({ outcome }) => outcome === "fails"))) return tests;
    const message: unknown = diag?.error?.message ?? diag?.error ?? diag?.message;
    const reason = typeof message === "string" ? message : undefined;
    const result: Result = skip || todo ? SKIPPED : ok ? { outcome: "passes" } : { outcome: "fails", reason };
    return [...tests, { ...result, names: [name] }];
  });
}

function readJUnit(text: string): ReportedTest[] {
  const tests: ReportedTest[] = [];
  const suites: string[] = [];
  let open: { test: ReportedTest; hasNoClass: boolean } | undefined;
  const parser = new SaxesParser({ fragment: true, xmlns: false });
  // Runners print more after the report, and write characters that XML forbids.
  parser.on("error", () => undefined);
  parser.on("opentag", ({ name: tag, attributes: { name = "", classname, message } }) => {
    if (tag === "testsuite") suites.push(name);
    if (tag === "testcase") {
      open = { test: { names: [...suites, classname ?? "", name], outcome: "passes" }, hasNoClass: classname === "" };
      tests.push(open.test);
    }
    if (open && tag === "skipped") Object.assign(open.test, SKIPPED);
    if (open && (tag === "failure" || tag === "error")) {
      Object.assign(open.test, { outcome: "fails", reason: message });
      // This is how pytest reports a file that it cannot import.
      if (open.hasNoClass && tag === "error") open.test.names = [];
    }
  });
  parser.on("closetag", ({ name: tag }) => {
    if (tag === "testsuite") suites.pop();
    if (tag === "testcase") open = undefined;
  });
  parser.write(text).close();
  return tests;
}
