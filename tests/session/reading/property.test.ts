import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { test } from "vitest";
import { plainParts } from "../../../src/review/changes/part.ts";
import { diffLines } from "../../../src/review/lines/line-diff.ts";
import { FileMarks } from "../../../src/session/reading/file-marks.ts";
import { ReadMarks } from "../../../src/store/read-marks.ts";
import { temporaryFolder } from "../../editor/editor.ts";
import { histories, play } from "./history.ts";

/** The marks of one file alone, which is quick enough for many histories. */
function withoutGit(folder: string) {
  let [store, commits, marks, kind, turn] = [new ReadMarks(folder), [], undefined, "latest", 0];
  return {
    publish(all) {
      commits = all;
    },
    restart() {
      store = new ReadMarks(folder);
    },
    look(scope?: number) {
      const [before, after] = scope ? commits.slice(scope - 1) : [commits[0], commits.at(-1)];
      const diff = { before, after, edits: diffLines(before, after) };
      if (diff.edits.length === 0) return undefined;
      marks = new FileMarks(diff, plainParts(diff.edits), store, "a.txt", !scope || commits.length === 2);
      kind = !scope || scope === commits.length - 1 ? "latest" : "earlier";
      const { parts, read } = marks.cut();
      return { diff, read, changes: parts.map((part) => ({ parts: [part] })) };
    },
    mark: (parts, isFinished) => marks.mark(parts, kind, ++turn, isFinished ? { content: "", head: "" } : undefined),
  };
}

test("nothing unseen is read, and nothing marked comes back", async () => {
  const root = temporaryFolder();
  const property = fc.asyncProperty(histories, (history) => play(history, withoutGit(mkdtempSync(join(root, "run-")))));
  await fc.assert(property, {
    seed: Number(process.env.FUDE_SEED ?? 1),
    numRuns: Number(process.env.FUDE_RUNS ?? 300),
  });
}, 600_000);
