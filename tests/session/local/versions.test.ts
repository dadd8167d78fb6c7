import { join } from "node:path";
import { expect, test } from "vitest";
import { resolveScope } from "../../../src/session/compare/scopes.ts";
import { sendNow } from "../../../src/session/delivery/send-now.ts";
import { historyOf } from "../../../src/session/pushes/thread-history.ts";
import { LocalSource } from "../../../src/session/sources/local-source.ts";
import { git, temporaryFolder } from "../../editor/editor.ts";
import { useStage } from "../stage.ts";
import { commitAll, repositoryWith, writeAll } from "./work.ts";

useStage();

async function reviewOf(dir: string) {
  const source = await LocalSource.open(dir, { create: true });
  const load = () => source.load(() => undefined);
  return {
    source,
    async send() {
      await load();
      await source.endRound(source.snapshot.pr.head, "");
    },
    async filesIn(spec) {
      await load();
      const { changes } = source.snapshot;
      const { files } = spec ? (await resolveScope(spec, source.snapshot, changes, source)).comparison : changes;
      return files.map(({ path }) => path);
    },
  };
}

test("rounds outlive garbage collection, touch nothing of the user's, and go with the review", async () => {
  const dir = repositoryWith({ a: "one\ntwo\n" });
  writeAll(dir, { a: "one\nsecond\n", untracked: "new\n" });
  const own = () =>
    ["status --porcelain", "stash list", "branch -av", "ls-files -s"].map((one) => git(dir, ...one.split(" ")));
  const before = own();
  const { source, send, filesIn } = await reviewOf(dir);
  const anchor = { commit: source.snapshot.pr.head, path: "a", side: "RIGHT", range: { start: 2, end: 2 } };
  await sendNow(source, { kind: "thread", anchor, body: "Hm" });
  await send();
  expect(own()).toEqual(before);
  writeAll(dir, { a: "one\nsecond try\n" });
  await send();
  writeAll(dir, { a: "one\nsecond try again\n", untracked: "newer\n" });
  git(dir, "gc", "--prune=now");
  expect([await filesIn("v1..v2"), await filesIn("since-review")]).toEqual([["a"], ["a", "untracked"]]);
  const { steps } = await historyOf(source, source.snapshot.threads[0], source.snapshot.changes);
  expect(steps.map(({ push }) => push.name)).toEqual(["v2", "v3"]);
  await source.finish();
  expect(git(dir, "for-each-ref", "refs/fude")).toBe("");
  expect(git(dir, "fsck", "--no-dangling")).toBe("");
});

test("on the base branch itself, a pull is left out, and work that was committed or pushed is not", async () => {
  const origin = repositoryWith({ a: "a\n", b: "b\n" }, { branch: "main" });
  git(origin, "config", "receive.denyCurrentBranch", "updateInstead");
  const dir = join(temporaryFolder(), "clone");
  git(origin, "clone", "-c", "user.name=Dev", "-c", "user.email=dev@example.com", origin, dir);
  writeAll(dir, { a: "first\n" });
  const { send, filesIn } = await reviewOf(dir);
  await send();
  writeAll(origin, { b: "theirs\n" });
  commitAll(origin, "Theirs");
  writeAll(dir, { c: "c\n" });
  commitAll(dir, "Ours");
  git(dir, "pull", "--rebase");
  expect(await filesIn("since-review")).toEqual(["c"]);
  git(dir, "push");
  expect(await filesIn("since-review")).toContain("c");
});

test("with no remote, a commit on the base branch leaves the work under review", async () => {
  const dir = repositoryWith({ a: "a\n" }, { branch: "main" });
  writeAll(dir, { a: "first\n" });
  const { send, filesIn } = await reviewOf(dir);
  await send();
  writeAll(dir, { b: "b\n" });
  commitAll(dir, "All");
  expect([await filesIn(), await filesIn("since-review")]).toEqual([["a", "b"], ["b"]]);
});

test("a round that was sent before the first commit can be compared with", async () => {
  const dir = temporaryFolder();
  git(dir, "init", "-b", "main");
  writeAll(dir, { a: "a\n" });
  const { send, filesIn } = await reviewOf(dir);
  await send();
  writeAll(dir, { b: "b\n" });
  git(dir, "add", "-A");
  git(dir, "-c", "user.name=Dev", "-c", "user.email=dev@example.com", "commit", "-m", "First");
  expect([await filesIn("since-review"), await filesIn("v1"), await filesIn("v2")]).toEqual([["b"], ["a"], ["b"]]);
});
