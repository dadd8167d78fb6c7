import { execFile, execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { scriptedAgent } from "../agent/scripted-agent.ts";
import { fudeAt } from "../cli/fude.ts";
import { startGitHub } from "../github/index.ts";

/** A repository on the stand-in with a clone, and the command run there. Takes the test's context. */
export async function shop({ onTestFinished }, { files = {}, prepare = undefined, branch = undefined } = {}) {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const repo = github.createRepo("acme/shop", { "a.txt": "one\n", "b.txt": "one\n", ...files });
  const prepared = prepare?.(repo);
  const dir = repo.clone({ branch });
  const fude = fudeAt(github, { cwd: dir });
  const git = (...args) =>
    execFileSync("git", args, { cwd: dir, env: fude.environment(), encoding: "utf8", stdio: "pipe" }).trimEnd();
  /** The stand-in shares this event loop, so what talks to it must not block. */
  const remote = (...args) => promisify(execFile)("git", args, { cwd: dir, env: fude.environment() });
  const write = (path, text, mode = 0o644) => {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text, { mode });
  };
  const commit = (message, path = "a.txt", text = `${message}\n`) => {
    write(path, text);
    git("add", path);
    git("commit", "-m", message);
  };
  const agent = async (script) => {
    const scripted = await scriptedAgent(script);
    onTestFinished(scripted.close);
    return scripted;
  };
  const writes = () => github.requests.filter(({ isWrite }) => isWrite);
  return { github, repo, dir, fude, git, remote, write, commit, agent, writes, ...prepared };
}

/** Options for `shop`: a checked-out branch with an open PR. */
export const withPull = (pull = {}, files = { "a.txt": "two\n" }) => ({
  branch: "feature",
  prepare(repo) {
    repo.commit("feature", files, { message: "feat: count to two" });
    return { pr: repo.openPull({ head: "feature", author: "reviewer", title: "Two", body: "By hand.", ...pull }) };
  },
});
