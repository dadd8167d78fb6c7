import { expect } from "vitest";
import { standIn } from "../editor/editor.ts";

/** A repository of the stand-in with all that any assumption needs, and with things of its user's that must stay. */
export async function equippedRepository({ autoMergeAllowed = false } = {}) {
  const github = await standIn();
  github.teams = { "acme/web": ["maintainer"] };
  const repo = github.createRepo("acme/scratch", { "README.md": "Scratch\n" });
  const permissions = { reviewer: "ADMIN", other: "READ" };
  Object.assign(repo, { permissions, autoMergeAllowed, hasCopilot: true, runsWorkflows: true });
  repo.protect("main", { approvals: 1 });
  repo.protect("main", { checks: ["test"], classic: true });
  repo.label("bug");
  const fork = repo.fork("other");

  const lasting = () => ({
    branches: [new Map(repo.branches), new Map(fork.branches)],
    rules: structuredClone(repo.rules),
    labels: repo.allLabels().map(({ name }) => name),
    autoMergeAllowed: repo.autoMergeAllowed,
  });
  const before = lasting();

  function expectClean() {
    expect(lasting()).toEqual(before);
    const isLeft = (pull) =>
      pull.state === "OPEN" || pull.autoMergeRequest || pull.mergeQueueEntry || (pull.stack && pull.state !== "MERGED");
    expect(repo.pulls.filter(isLeft)).toEqual([]);
    expect(repo.pulls.flatMap(({ reviews }) => reviews).filter(({ state }) => state === "PENDING")).toEqual([]);
  }
  return { github, repo, fork, expectClean };
}
