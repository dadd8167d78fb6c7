import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { test } from "vitest";
import { LocalSource } from "../../../src/session/sources/local-source.ts";
import { settled, textOf, useStage } from "../stage.ts";
import { readerOf } from "./desk.ts";
import { histories, play } from "./history.ts";

const stage = useStage();
const RUNS = { seed: Number(process.env.FUDE_SEED ?? 1), numRuns: Number(process.env.FUDE_RUNS ?? 8) };
const fileOf = (lines) => ({ "a.txt": textOf(lines) });

/** `publish` and `open` differ between a PR and a local review. */
function worldOf({ publish, open, enter, viewed }) {
  let [reader, shown] = [];
  return {
    async publish(commits, how) {
      await publish(commits, how);
      reader ??= await open();
      await reader.reload();
    },
    async restart() {
      reader.session.stop();
      reader = await open();
      await reader.reload();
    },
    async look(scope?: number) {
      await enter?.(reader, scope);
      shown = await reader.look();
      return scope && !enter ? undefined : shown.file("a.txt");
    },
    mark: (parts) => reader.tracker.mark(shown, new Map([["a.txt", parts]])),
    isViewed: () => settled(reader.session).then(() => viewed(reader).includes("a.txt")),
  };
}

function pullRequest() {
  let pull = null;
  return worldOf({
    publish(commits, { isRebase = false } = {}) {
      const [base, ...own] = commits.map(fileOf);
      if (!pull) pull = stage.pull(base, own[0]);
      else if (!isRebase) pull.repo.commit("feature", own.at(-1));
      else {
        pull.repo.commit("main", base);
        const rewritten = own.map((files) => ({ files }));
        pull.repo.commitAll("feature", rewritten, { force: true });
      }
    },
    open: async () => readerOf(await stage.open(pull.dir), []),
    enter: (reader, scope) => reader.enter(scope && reader.session.state.changes.commits[scope - 1].sha),
    viewed: () => pull.pr.viewed(),
  });
}

function localReview() {
  let dir = null;
  return worldOf({
    publish(commits) {
      dir ??= stage.pull(fileOf(commits[0]), { "b.txt": "b\n" }).dir;
      writeFileSync(join(dir, "a.txt"), textOf(commits.at(-1)));
    },
    open: async () => readerOf(stage.run(await LocalSource.open(dir, { create: true })), []),
    viewed: (reader) => reader.session.state.viewed,
  });
}

test("in a PR, nothing unseen is read or viewed, and nothing marked comes back", async () => {
  await fc.assert(
    fc.asyncProperty(histories, (history) => play(history, pullRequest())),
    RUNS,
  );
}, 1_200_000);

test("nor in a local review", async () => {
  const edits = histories.map((one) => ({ ...one, steps: one.steps.filter(({ does }) => does !== "rebase") }));
  await fc.assert(
    fc.asyncProperty(edits, (history) => play(history, localReview())),
    RUNS,
  );
}, 1_200_000);
