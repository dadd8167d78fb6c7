// Five rounds with a random agent, which also writes between the user's look and their key.
import { mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isFailure } from "../../../src/base/failure.ts";
import { openThreads } from "../../../src/session/local/prompt.ts";
import { LocalSource } from "../../../src/session/sources/local-source.ts";
import { Reverter } from "../../../src/session/work-tree/revert.ts";
import { git, temporaryFolder } from "../../editor/editor.ts";
import { readerOf, unreadChanges } from "../reading/desk.ts";
import { settled, textOf, useStage } from "../stage.ts";
import { commitAll, filesOnDisk, repositoryWith, shownChange, writeAll } from "./work.ts";

const stage = useStage();

const REPEATED = ["}", "", "return;"];
/** The base branch edits the top of this file, and the agent only what is below `GUARD` lines. */
const SHARED = "shared.txt";
const GUARD = 4;
const some = fc.nat(60);
const does = (...kinds) =>
  fc.record({
    does: fc.constantFrom(...kinds),
    file: some,
    at: some,
    words: fc.array(fc.nat(6), { minLength: 1, maxLength: 3 }),
  });
const step = fc.oneof(
  { weight: 5, arbitrary: does("insert", "insert", "replace", "replace", "cut", "create", "rename", "delete") },
  { weight: 2, arbitrary: does("commit", "amend", "rebase") },
  {
    weight: 6,
    arbitrary: does("look", "look", "read", "readAll", "comment", "comment", "revert", "revert", "back", "whole"),
  },
);
const runs = fc.record({
  branch: fc.constantFrom("feature", "feature", "main"),
  rounds: fc.array(fc.array(step, { minLength: 3, maxLength: 8 }), { minLength: 5, maxLength: 5 }),
});

const isUnique = (line: string) => !REPEATED.includes(line);
const oneOf = (all, index: number) => all[index % all.length];
const counts = {};
const count = (what: string) => {
  counts[what] = (counts[what] ?? 0) + 1;
};

function agentIn(dir: string, branch: string, lineOf, onRebase) {
  let made = 0;
  let hasCommitted = false;
  const edit = (change) => (step) => {
    const [path, lines] = oneOf([...filesOnDisk(dir)], step.file);
    const first = path === SHARED ? GUARD : 0;
    const at = first + (step.at % (lines.length - first + 1));
    writeAll(dir, { [path]: textOf(change(lines, at, step.words.map(lineOf))) });
  };
  const other = ({ file }) =>
    oneOf(
      [...filesOnDisk(dir).keys()].filter((path) => path !== SHARED),
      file,
    );
  const commit = () => {
    commitAll(dir, `Work ${++made}`);
    hasCommitted = true;
  };
  return {
    insert: edit((lines, at, fresh) => lines.toSpliced(at, 0, ...fresh)),
    replace: edit((lines, at, fresh) => lines.toSpliced(at, 1, ...fresh)),
    cut: edit((lines, at, fresh) => lines.toSpliced(at, fresh.length)),
    create: ({ words }) => writeAll(dir, { [`src/new${++made}.txt`]: textOf([9, 9, ...words, 9].map(lineOf)) }),
    rename: (step) => other(step) && renameSync(join(dir, other(step)), join(dir, `renamed${++made}.txt`)),
    delete: (step) => other(step) && rmSync(join(dir, other(step))),
    commit,
    amend: () => (hasCommitted ? commitAll(dir, `Work ${++made}`, "--amend") : commit()),
    rebase() {
      if (branch === "main") return commit();
      const top = lineOf(9);
      commit();
      git(dir, "switch", "main");
      writeAll(dir, { [SHARED]: textOf(filesOnDisk(dir).get(SHARED).with(0, top)) });
      git(dir, "commit", "-am", `Upstream ${++made}`);
      git(dir, "rebase", "main", branch);
      hasCommitted = git(dir, "rev-parse", "HEAD") !== git(dir, "rev-parse", "main");
      onRebase(top);
    },
  };
}

async function play({ branch, rounds }, dir: string) {
  let made = 0;
  const lineOf = (word) =>
    REPEATED[word] ?? `const value${++made} = compute("${(made * 7919).toString(36)}", ${made});`;
  const start = () => textOf([9, 9, 9, 9, 0, 9, 1, 9, 2, 9, 0].map(lineOf));
  repositoryWith({ [SHARED]: start(), "src/a.txt": start(), "src/deep/b.txt": start() }, { branch, dir });
  const source = await LocalSource.open(dir, { create: true });
  const session = stage.run(source);
  const reader = readerOf(session, []);
  const reverter = new Reverter(source, source.folder);
  let top = filesOnDisk(dir).get(SHARED)[0];
  const agent = agentIn(dir, branch, lineOf, (line) => {
    top = line;
  });

  /** What the user has on screen, which the agent may have left behind. */
  let screen = {};
  /** The files on screen when the last round was sent. */
  let sent: Map<string, string[]> | undefined;
  let scope: string | undefined;
  const marked = new Set();
  const commented = new Map();
  const revertedLines = [];

  async function checkSinceReview({ comparison, file }, files) {
    const then = new Map(sent).set(SHARED, sent.get(SHARED).with(0, top));
    const differing = [...new Set([...then.keys(), ...files.keys()])].filter(
      (path) => JSON.stringify(then.get(path)) !== JSON.stringify(files.get(path)),
    );
    expect(comparison.files.flatMap(({ path, oldPath }) => [path, oldPath ?? []].flat()).sort()).toEqual(
      differing.sort(),
    );
    for (const { path, oldPath } of comparison.files) {
      const { before, after } = file(path).diff;
      expect([before, after]).toEqual([then.get(oldPath ?? path) ?? [], files.get(path) ?? []]);
    }
    count("since-review");
  }

  function checkRead(reading) {
    for (const { path } of reading.comparison.files) {
      const { diff, read } = reading.file(path);
      const lines = [...read].flatMap((part) => signed(diff, part)).filter((line) => isUnique(line.slice(1)));
      expect(lines.filter((line) => !marked.has(line))).toEqual([]);
      if (lines.length > 0) count("read");
    }
  }

  async function checkComments(files) {
    const threads = await openThreads(source);
    expect(threads).toHaveLength(commented.size);
    for (const { comments, path, line, state } of threads) {
      const text = commented.get(comments[0].body);
      const places = [...files].flatMap(([name, lines]) =>
        lines.flatMap((one, at) => (one === text ? `${name}:${at + 1}` : [])),
      );
      if (state === "current") expect(places).toContain(`${path}:${line}`);
      else if (isUnique(text)) expect(places, `${text} is ${state}`).toEqual([]);
      count(`comment ${state}`);
    }
  }

  async function look() {
    await reader.reload();
    await reader.enter(scope);
    // The last analysis stays on screen until the new one has ended.
    const isCurrent = ({ comparison, head }) =>
      head === session.state.pr.head && comparison.to === head && comparison.from === reader.from();
    await expect.poll(async () => isCurrent(await reader.look()), { interval: 2 }).toBe(true);
    const reading = await reader.look();
    const files = filesOnDisk(dir);
    screen = { reading, files };
    if (scope) await checkSinceReview({ comparison: reading.comparison, file: (path) => reading.file(path) }, files);
    checkRead(reading);
    checkRead(await reader.tracker.whole());
    await checkComments(files);
  }

  const shownFiles = () => screen.reading.comparison.files.map(({ path }) => screen.reading.file(path));
  async function read(files) {
    const parts = new Map(
      files.map((file) => [file.diff.file.path, unreadChanges(file).flatMap(({ parts }) => parts)]),
    );
    for (const { diff } of files)
      for (const line of parts.get(diff.file.path).flatMap((part) => signed(diff, part))) marked.add(line);
    await reader.tracker.mark(screen.reading, parts);
  }

  /** Runs something that may write one file or refuse, and gives the lines that it took away and brought. */
  async function effectOf(work) {
    const before = filesOnDisk(dir);
    const isRefused = await work().then(
      () => false,
      (error) => isFailure(error) || Promise.reject(error),
    );
    const after = filesOnDisk(dir);
    if (isRefused) expect(after).toEqual(before);
    const [was, is] = [before, after].map((files) => new Set([...files.values()].flat().filter(isUnique)));
    return { isRefused, before, after, lost: [...was].filter((line) => !is.has(line)) };
  }

  const user = {
    look,
    read: ({ file }) => read([oneOf(shownFiles(), file) ?? []].flat()),
    readAll: () => read(shownFiles()),
    whole() {
      scope = scope || !sent ? undefined : "since-review";
      return look();
    },
    async comment({ file, at }) {
      const { diff } = oneOf(shownFiles(), file) ?? {};
      if (!diff?.after.length) return;
      const line = (at % diff.after.length) + 1;
      const anchor = {
        commit: screen.reading.comparison.to,
        path: diff.file.path,
        side: "RIGHT",
        range: { start: line, end: line },
      };
      const body = `Comment ${commented.size}`;
      commented.set(body, diff.after[line - 1]);
      session.write({ kind: "thread", anchor, body });
      await session.flush();
    },
    async revert({ file, at }) {
      const { diff } = oneOf(shownFiles(), file) ?? {};
      const edit = diff && oneOf(diff.edits, at);
      if (!edit) return;
      const { path } = diff.file;
      const change = shownChange(diff, screen.reading.comparison.from, [edit]);
      const { isRefused, before, after, lost } = await effectOf(() => reverter.revert(change));
      const isAsShown = JSON.stringify(before.get(path)) === JSON.stringify(screen.files.get(path));
      expect(diff.after.slice(edit.newFrom, edit.newTo)).toEqual(expect.arrayContaining(lost));
      if (isAsShown) {
        const lines = diff.after.toSpliced(
          edit.newFrom,
          edit.newTo - edit.newFrom,
          ...diff.before.slice(edit.from, edit.to),
        );
        expect([isRefused, after.get(path) ?? []]).toEqual([false, lines]);
      }
      if (!isRefused) revertedLines.push({ lost, brought: diff.before.slice(edit.from, edit.to) });
      count(isRefused ? "revert refused" : "revert");
    },
    async back() {
      const { isRefused, after, lost } = await effectOf(() => reverter.bringBack());
      if (isRefused) return;
      const last = revertedLines.pop();
      expect(last.brought).toEqual(expect.arrayContaining(lost));
      expect([...after.values()].flat()).toEqual(expect.arrayContaining(last.lost));
      count("back");
    },
  };

  try {
    agent.insert({ file: 1, at: 5, words: [9, 0, 9] });
    for (const steps of rounds) {
      await look();
      for (const one of steps) await (agent[one.does] ?? user[one.does])(one);
      await settled(session);
      await source.endRound(screen.reading.comparison.to, "");
      sent = screen.files;
      scope = "since-review";
    }
    await look();
    expect(readFileSync(source.store.logFile(source.pointer.id), "utf8").match(/"event":"round"/g)).toHaveLength(5);
  } finally {
    reader.tracker.stop();
    session.stop();
  }
}

function signed({ before, after }, { from, to, newFrom, newTo, dropped = [] }) {
  const deleted = [...before.slice(from, to), ...dropped];
  return [...deleted.map((line) => `-${line}`), ...after.slice(newFrom, newTo).map((line) => `+${line}`)];
}

test("over five rounds, since-review, read marks, comments and reverts stay true", { timeout: 7_200_000 }, async () => {
  const root = temporaryFolder();
  const property = fc.asyncProperty(runs, async (run) => {
    const dir = mkdtempSync(join(root, "run-"));
    await play(run, dir);
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  });
  const numRuns = Number(process.env.FUDE_RUNS ?? 15);
  await fc.assert(property, {
    seed: Number(process.env.FUDE_SEED ?? 1),
    numRuns,
    path: process.env.FUDE_PATH,
    endOnFailure: true,
  });
  process.stdout.write(`${numRuns} runs checked ${JSON.stringify(counts)}\n`);
  expect(Object.keys(counts)).toEqual(
    expect.arrayContaining([
      "since-review",
      "read",
      "comment current",
      "comment gone",
      "revert",
      "revert refused",
      "back",
    ]),
  );
});
