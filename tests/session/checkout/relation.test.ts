import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { openByNumber } from "../../../src/github/pull-request.ts";
import { relationOf } from "../../../src/session/checkout/relation.ts";
import { openWorkspace } from "../../../src/session/workspace.ts";
import { useStage } from "../stage.ts";

const stage = useStage();
const COMMIT = "-c user.name=me -c user.email=me@example.com commit --allow-empty -m Mine";

async function relationAfter({ dir }, commands: string[], options?) {
  for (const command of commands) await promisify(execFile)("git", command.split(" "), { cwd: dir });
  const workspace = await openWorkspace(dir);
  return relationOf(workspace, (await openByNumber(workspace.github, 1)).pr, options);
}

test.each([
  [[COMMIT], { kind: "same" }],
  [["branch -m other"], { kind: "renamed", by: "name" }],
  [["switch -c other --track origin/feature", "branch -D feature"], { kind: "renamed", by: "upstream" }],
  [["switch -c other", COMMIT, "branch -D feature"], { kind: "renamed", by: "commits" }],
  [["switch --detach"], { kind: "renamed", by: "commits" }],
  [["switch -c other --track origin/feature", COMMIT], { kind: "stacked", isPublished: false }],
  [["switch -c other", "update-ref refs/remotes/origin/other HEAD"], { kind: "stacked", isPublished: true }],
  [["switch -c other origin/main", COMMIT], { kind: "unrelated" }],
  [["config branch.feature.merge refs/pull/2/head"], { kind: "unrelated" }],
])("after git %j the branch is %j", async (commands, relation) => {
  expect(await relationAfter(stage.pull(), commands)).toEqual(relation);
});

test("a branch that has diverged is force-pushed only if the PR dropped a commit of it", async () => {
  const pull = stage.pull();
  await relationAfter(pull, [COMMIT]);
  pull.repo.commit("feature", { "b.txt": "b\n" });
  const fetch = `fetch ${pull.repo.dir} +feature:refs/remotes/origin/feature`;
  expect(await relationAfter(pull, [fetch])).toEqual({ kind: "same" });
  pull.repo.commit("feature", { "b.txt": "again\n" }, { force: true });
  expect(await relationAfter(pull, [fetch])).toEqual({ kind: "force-pushed" });
});

test("push.default=upstream does not make another person's PR one's own", async () => {
  const pull = stage.pull();
  const commands = ["config push.default upstream", "switch -c other --track origin/feature"];
  expect(await relationAfter(pull, commands, { viewer: "author" })).toEqual({ kind: "same" });
  expect(await relationAfter(pull, [], { viewer: "reviewer" })).toEqual({ kind: "stacked", isPublished: false });
});
