import { TESTS } from "./commits.ts";

const FAILURE = "AssertionError: expected 2289.1 to be 2289";

/** A passing check, one that passed on its second run, and a failing one. */
export function addChecks(pr, lineOf) {
  const line = lineOf(TESTS, "toBe(2289)");
  const log = [
    "##[group]Run npm test",
    "npm test",
    "##[endgroup]",
    ` FAIL  ${TESTS} > a code takes its percentage off, in whole cents`,
    FAILURE,
    ` ❯ ${TESTS}:${line}:55`,
    "      Tests  1 failed | 2 passed (3)",
    "##[error]Process completed with exit code 1.",
  ];
  pr.addCheck({ name: "lint" });
  pr.addCheck({ name: "build", conclusion: "FAILURE", log: "npm error code ECONNRESET\n" });
  pr.addCheck({ name: "build" });
  pr.addCheck({
    name: "test",
    conclusion: "FAILURE",
    summary: "1 of 3 tests failed",
    annotations: [{ path: TESTS, line, level: "FAILURE", title: "Test failed", message: FAILURE }],
    log: log.map((text) => `${pr.updatedAt.replace("Z", ".0000000Z")} ${text}\n`).join(""),
  });
}
