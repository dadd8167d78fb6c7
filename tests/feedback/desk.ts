import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, vi } from "vitest";
import { listFeedback } from "../../src/feedback/collect/triage.ts";
import { finishFeedback } from "../../src/feedback/finish/finish.ts";
import { sweepFeedback } from "../../src/feedback/finish/sweep.ts";
import { fixFeedback } from "../../src/feedback/fix/fix.ts";
import { decide } from "../../src/feedback/plan/decide.ts";
import { planFeedback } from "../../src/feedback/plan/plan.ts";
import { Round } from "../../src/feedback/round/round.ts";
import { GitHubSource } from "../../src/session/sources/github-source.ts";
import { openWorkspace } from "../../src/session/workspace.ts";
import { git as runGit } from "../github/git/run.ts";
import { startGitHub } from "../github/index.ts";
import { isolatedEnv } from "../isolation.ts";

export const yes = async () => true;

/** Thirty distinct lines, with some replaced. */
export const numbered = (name: string, replaced = {}) =>
  Array.from({ length: 30 }, (_, at) => `${replaced[at + 1] ?? `const ${name}${at + 1} = ${at + 1};`}\n`).join("");

/** A PR that adds two files, with no feedback yet. */
export function smallPull(github) {
  const repo = github.createRepo("acme/small", { "README.md": "Small\n", ".gitignore": "deps/\n" });
  repo.commit("feature", { "src/a.ts": numbered("a"), "src/b.ts": numbered("b") });
  return { repo, pr: repo.openPull({ head: "feature" }), dir: repo.clone({ branch: "feature" }) };
}

/** Looks at and into a clone and its PR. */
export function handsOn(github, { repo, pr, dir }) {
  const git = (...args) => runGit(dir, args);
  git("config", "user.name", "author");
  git("config", "user.email", "author@example.com");
  const read = (path) => readFileSync(join(dir, path), "utf8");
  const write = (path, text, mode = 0o644) => {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text, { mode });
  };
  return {
    git,
    read,
    write,
    replace: (path, from, to) => write(path, read(path).replace(from, to)),
    /** The stand-in shares this event loop, so what talks to it must not block. */
    remote: (...args) => promisify(execFile)("git", args, { cwd: dir }),
    pushed: (path) => `${repo.git("show", `${pr.head}:${path}`)}\n`,
    writes: () => github.requests.filter(({ isWrite }) => isWrite).length,
  };
}

export const repliesIn = (thread) =>
  thread.comments.filter(({ author }) => author === "author").map(({ body }) => body);

/** What the author said in a thread, without the quotes, and whether it is resolved. */
export const outcomeOf = (thread) =>
  [thread.isResolved ? "resolved" : "open", ...repliesIn(thread).map((body) => body.split("\n\n")[1])].join(": ");

export const changedIn = (sha) => `resolved: Changed in ${sha.slice(0, 7)}.`;
export const fixedIn = (sha) => `resolved: Fixed in ${sha.slice(0, 7)}.`;

/** The PR's author at their clone, calling the core in this process. */
export async function atDesk(create = smallPull) {
  const github = await startGitHub();
  onTestFinished(async () => {
    vi.unstubAllEnvs();
    await github.close();
  });
  const made = create(github);
  const home = mkdtempSync(join(github.root, "home-"));
  const env = isolatedEnv(home, { ...github.env("author"), FUDE_VALIDATE: "" });
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const open = async () => GitHubSource.open(await openWorkspace(made.dir), { number: made.pr.number, settleMs: 0 });
  return {
    github,
    ...made,
    ...handsOn(github, made),
    open,
    list: async () => listFeedback(await open()),
    plan: async (options = {}) => planFeedback(await open(), options),
    /** Changes the decisions on the items whose titles start with the keys. */
    async decide(byTitle) {
      const round = Round.open(await open());
      const idOf = (start) => round.state.items.find(({ title }) => title.startsWith(start)).id;
      round.decide(Object.fromEntries(Object.entries(byTitle).map(([start, change]) => [idOf(start), change])));
    },
    /** Marks items fixed as the board does, which links their changes at once. The values are their Files. */
    async mark(byTitle) {
      const round = Round.open(await open());
      await round.source.load(() => undefined);
      const idOf = (start) => round.state.items.find(({ title }) => title.startsWith(start)).id;
      const changes = Object.entries(byTitle).map(([start, files]) => [idOf(start), { done: "yes", files }]);
      return decide(round, Object.fromEntries(changes));
    },
    sweep: async (options = {}) => sweepFeedback(await open(), { approve: yes, ...options }),
    fix: async (options) => fixFeedback(await open(), { approve: yes, ...options }),
    /** Accepts only the proposals that a bare `--yes` does. */
    finish: async (options = {}) => finishFeedback(await open(), { approve: yes, accepting: "rewrites", ...options }),
    preview: async (options = {}) => finishFeedback(await open(), { approve: async () => false, ...options }),
  };
}

/** Threads on src/a.ts, given as `[line, body, more]`. */
export async function withThreads(...given) {
  const desk = await atDesk();
  const threads = given.map(([line, body, more]) => desk.pr.addThread({ path: "src/a.ts", line, body, ...more }));
  return {
    ...desk,
    threads,
    outcomes: () => threads.map(outcomeOf),
    edit: (line, text = `fixed${line}();`) => desk.replace("src/a.ts", `const a${line} = ${line};`, text),
    commit(message) {
      desk.git("add", "-A");
      desk.git("commit", "-qm", message);
      return desk.git("rev-parse", "HEAD");
    },
  };
}

export const reasonsOf = ({ left_open }) => left_open.map(({ reason }) => reason);
