import { type Git, objectId } from "./git.ts";

/** A rebase keeps both. */
const IDENTITY = "%at %s";
const MAKES_COMMIT = /^(?:commit|cherry-pick|revert|am)\b/;

/**
 * Whether any commit between two others was made on a branch in this clone, by its reflog. Without a reflog, any may
 * have been.
 */
export async function holdsOwnCommit(git: Git, branch: string | undefined, from: string, to: string): Promise<boolean> {
  const log = ["log", "--no-show-signature", "--no-color"];
  const [reflog, between] = await Promise.all([
    git.ask([...log, "--walk-reflogs", `--format=%gs%x00${IDENTITY}`, branch ? `refs/heads/${branch}` : "HEAD", "--"]),
    git.ask([...log, `--format=${IDENTITY}`, `${objectId(from)}...${objectId(to)}`, "--"]),
  ]);
  if (!reflog || between === undefined) return true;
  const own = new Set(reflog.split("\n").flatMap((line) => (MAKES_COMMIT.test(line) ? line.split("\0").slice(1) : [])));
  return between.split("\n").some((commit) => own.has(commit.trimEnd()));
}
