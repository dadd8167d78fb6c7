import { spawnSync } from "node:child_process";

/** An environment in which no setting of the user's, and no enclosing repository, reaches git. */
export const gitEnv = {
  PATH: process.env.PATH,
  LC_ALL: "C",
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_TERMINAL_PROMPT: "0",
};

export function tryGit(cwd: string, args: string[], { input = undefined, env = {} } = {}) {
  const result = spawnSync("git", args, { cwd, input, env: { ...gitEnv, ...env }, maxBuffer: 2 ** 30 });
  if (result.error) throw result.error;
  return result;
}

export function gitBytes(cwd: string, args: string[], options = {}) {
  const { status, stdout, stderr } = tryGit(cwd, args, options);
  if (status !== 0) throw new Error(`git ${args.join(" ")}: ${stderr}`);
  return stdout;
}

export function git(cwd: string, args: string[], options = {}) {
  return gitBytes(cwd, args, options).toString().trimEnd();
}

export const emailOf = (login: string) => `${login}@example.com`;

export function identityEnv(login: string, date: string) {
  const entries = ["AUTHOR", "COMMITTER"].flatMap((role) => [
    [`GIT_${role}_NAME`, login],
    [`GIT_${role}_EMAIL`, emailOf(login)],
    [`GIT_${role}_DATE`, date],
  ]);
  return Object.fromEntries(entries);
}
