import { judging } from "../agent/scripted-agent.ts";

export const finding = (line, title, more = {}) => ({
  ...{ path: "a.txt", line, title, kind: "logic", severity: "major", evidence: "Because.", fix: "Mend it." },
  ...more,
});

/** A script that answers each lens by `rules` and finds nothing otherwise. As judge it is sure, unless `verdicts` has the title. */
export const lensScript = (rules, verdicts = {}) => [
  ['"item_id"', judging(({ title }) => ({ confidence: 5, already_raised: false, ...verdicts[title] }))],
  ...rules,
  ["", { findings: [] }],
];
