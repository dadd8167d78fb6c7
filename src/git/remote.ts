import { objectId } from "./git.ts";
import type { Repository } from "./repository.ts";

const IDLE_MS = 60_000;

/** Keeps ssh from asking for anything on the terminal, unless the user has an ssh command of their own. */
export function remoteEnvironment({ config }: Repository): Record<string, string> {
  const ownSsh = process.env.GIT_SSH_COMMAND || process.env.GIT_SSH || config.has("core.sshcommand");
  return ownSsh ? {} : { GIT_SSH_COMMAND: "ssh -o BatchMode=yes" };
}

/** Runs a git command that talks to a remote. */
export function runRemote(repository: Repository, args: string[], signal?: AbortSignal): Promise<string> {
  const env = remoteEnvironment(repository);
  // Only a fetch has an idle limit, because a push may be silent for as long as the user's hooks run.
  return repository.git.run(args, { env, signal, idleMs: args[0] === "fetch" ? IDLE_MS : undefined });
}

/** Fetches objects without moving any ref, not even FETCH_HEAD. `wanted` holds commit ids or a PR's number. */
export async function fetchObjects(
  repository: Repository,
  remote: string,
  wanted: (string | number)[],
  { withoutHistory = false, signal }: { withoutHistory?: boolean; signal?: AbortSignal } = {},
): Promise<void> {
  const quiet = [
    "--no-tags",
    "--no-prune",
    "--no-write-fetch-head",
    "--no-recurse-submodules",
    "--no-auto-gc",
    "--refmap=",
  ];
  const names = wanted.map((one) => (typeof one === "number" ? `refs/pull/${one}/head` : objectId(one)));
  const depth = withoutHistory ? ["--depth=1"] : [];
  await runRemote(repository, ["fetch", "--progress", ...quiet, ...depth, "--", remote, ...names], signal);
}

/** Where a branch is pushed to: a remote's name or a URL, and the branch's name there. */
export async function pushTarget(
  { git, config }: Repository,
  branch: string,
): Promise<{ remote?: string; branch: string }> {
  const setting = (name: string): string | undefined => config.get(`branch.${branch}.${name}`);
  const named = setting("pushremote") ?? config.get("remote.pushdefault") ?? setting("remote");
  const remote = named === "." ? undefined : named;
  const refspec = config.get(`remote.${remote ?? "origin"}.push`);
  if (refspec) {
    const pushed = await git.ask(["for-each-ref", "--format=%(push:remoteref)", `refs/heads/${branch}`]);
    // Git has no answer for a branch that is new or has no remote yet.
    const mapped = pushed || /^\+?refs\/heads\/\*:(.*\*.*)/.exec(refspec)?.[1]?.replace("*", () => branch);
    if (mapped?.startsWith("refs/heads/")) return { remote, branch: mapped.slice("refs/heads/".length) };
  }
  const followsUpstream =
    ["upstream", "tracking"].includes(config.get("push.default") ?? "") && setting("remote") !== ".";
  const upstream = followsUpstream ? /^refs\/heads\/(.+)/.exec(setting("merge") ?? "")?.[1] : undefined;
  return { remote, branch: upstream ?? branch };
}
