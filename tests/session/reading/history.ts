// A random author and reader, and what must hold whatever they do. It knows nothing of how lines are matched.
import fc from "fast-check";
import { expect } from "vitest";
import { unreadChanges, unreadRows } from "./desk.ts";

const REPEATED = ["}", "", "login()", "pay()"];
const place = fc.nat(40);
/** An index into `REPEATED`, or past it for a line that no other is like. */
const word = fc.nat(2 * REPEATED.length);
const edit = fc.record({
  kind: fc.constantFrom("add", "add", "delete", "replace", "move", "restore"),
  at: place,
  to: place,
  words: fc.array(word, { minLength: 1, maxLength: 4 }),
});
const step = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({ does: fc.constant("push"), edits: fc.array(edit, { minLength: 1, maxLength: 3 }) }),
  },
  { weight: 1, arbitrary: fc.record({ does: fc.constant("rebase"), at: place }) },
  {
    weight: 4,
    arbitrary: fc.record({
      does: fc.constant("read"),
      scope: fc.option(fc.nat(9), { freq: 2 }),
      picks: fc.constantFrom(255, 255, 1, 2, 5),
    }),
  },
  { weight: 1, arbitrary: fc.record({ does: fc.constant("restart") }) },
);
export const histories = fc.record({
  base: fc.array(word, { maxLength: 16, size: "max" }),
  first: fc.array(edit, { minLength: 1, maxLength: 3 }),
  steps: fc.array(step, { minLength: 4, maxLength: 12 }),
});

const isUnique = (text: string) => !REPEATED.includes(text);

/**
 * `world` has `publish(commits)`, which takes the base and each commit's text, `look(scope)` and `mark(parts)` for the
 * file in a commit or the whole change, `restart()`, and perhaps `isViewed()`.
 */
export async function play({ base, first, steps }, world): Promise<void> {
  let made = 0;
  const lineOf = (word) => REPEATED[word] ?? `line${++made}`;
  let commits = [base.map(lineOf)];
  /** Each marked line: its side, its text, and the unique lines of its version above and below it. */
  const shown = [];
  /** The head when it was last read to its end, while the base and the marks have stayed as they were. */
  let finished: string[] | undefined;
  /** Unique added lines that were marked and that nothing has moved past since, with their place then. */
  let kept = new Map();
  /** The repeated lines around a line, up to the next unique ones of the base. A diff may pair those either way. */
  const placeOf = (text, fixed) => {
    const marks = commits.at(-1).filter((one) => one === text || !isUnique(one) || fixed.has(one));
    const isEdge = (one) => one !== text && isUnique(one);
    const at = marks.indexOf(text);
    const end = marks.findIndex((one, index) => index > at && isEdge(one));
    return marks.slice(Math.max(0, marks.slice(0, at).findLastIndex(isEdge)), end < 0 ? undefined : end + 1).join("\n");
  };

  const edited = (lines, { kind, at, to, words }) => {
    const from = at % (lines.length + 1);
    if (kind === "restore") return commits[to % commits.length];
    if (kind !== "move")
      return lines.toSpliced(
        from,
        { add: 0, delete: words.length, replace: 1 }[kind],
        ...(kind === "delete" ? [] : words.map(lineOf)),
      );
    const rest = lines.toSpliced(from, words.length);
    return rest.toSpliced(to % (rest.length + 1), 0, ...lines.slice(from, from + words.length));
  };
  const push = (edits) => {
    if (edits.some(({ kind }) => kind === "move" || kind === "restore")) kept = new Map();
    commits = [...commits, edits.reduce(edited, commits.at(-1))];
    return world.publish(commits);
  };

  function checkRead(file) {
    const { before, after } = file.diff;
    const fixed = contextOf(file.diff);
    for (const { from, to, newFrom, newTo } of file.read)
      for (const [side, lines, start, end] of [
        ["LEFT", before, from, to],
        ["RIGHT", after, newFrom, newTo],
      ])
        for (let at = start; at < end; at++) {
          const isSamePlace = (one) =>
            [...fixed].every((text) => !one.fixed.has(text) || one.above.includes(text) === lines.indexOf(text) < at);
          const wasShown = shown.some((one) => one.side === side && one.text === lines[at] && isSamePlace(one));
          expect(wasShown, `${side} ${at + 1} is read and was never shown there`).toBe(true);
        }
  }

  await push(first);
  for (const one of steps) {
    if (one.does === "push") await push(one.edits);
    else if (one.does === "restart") await world.restart();
    else if (one.does === "rebase") {
      // The base gains a line under one that every commit still has, or else at the top.
      const shared = commits[0].filter((text) => isUnique(text) && commits.every((lines) => lines.includes(text)));
      const [under, line] = [shared[one.at % (shared.length + 1)], lineOf(Infinity)];
      commits = commits.map((lines) => lines.toSpliced(lines.indexOf(under) + 1, 0, line));
      finished = undefined;
      await world.publish(commits, { isRebase: true });
    } else {
      const scope = one.scope === null ? undefined : 1 + (one.scope % (commits.length - 1));
      const file = await world.look(scope);
      if (!file) continue;
      checkRead(file);
      const parts = unreadChanges(file).flatMap(({ parts }, at) => ((one.picks >> (at % 8)) & 1 ? parts : []));
      const fixed = contextOf(file.diff);
      // Whoever has read a file to its end has seen where each of its changes stands now.
      for (const { from, to, newFrom, newTo } of !scope && one.picks === 255 ? [...file.diff.edits, ...parts] : parts)
        for (const [side, lines, start, end] of [
          ["LEFT", file.diff.before, from, to],
          ["RIGHT", file.diff.after, newFrom, newTo],
        ])
          for (let at = start; at < end; at++) {
            shown.push({ side, text: lines[at], above: lines.slice(0, at), fixed });
            if (!scope && side === "RIGHT" && isUnique(lines[at]) && !commits[0].includes(lines[at]))
              kept.set(lines[at], placeOf(lines[at], fixed));
            if (side === "LEFT") kept.delete(lines[at]);
          }
      for (const { dropped = [], newFrom } of parts)
        for (const text of dropped) {
          shown.push({ side: "LEFT", text, above: file.diff.after.slice(0, newFrom), fixed: new Set() });
          kept.delete(text);
        }
      const left = unreadRows(file).length;
      await world.mark(parts, !scope && one.picks === 255);
      const now = unreadRows(await world.look(scope));
      if (one.picks === 255) expect(now, "marking all leaves nothing").toEqual([]);
      if (parts.length > 0) expect(now.length, "marking leaves less").toBeLessThan(left);
      if (parts.length > 0 || !scope) finished = !scope && now.length === 0 ? commits.at(-1) : undefined;
    }

    const file = await world.look();
    for (const [text, then] of kept) if (!file || placeOf(text, contextOf(file.diff)) !== then) kept.delete(text);
    if (!file) continue;
    checkRead(file);
    const unread = unreadRows(file);
    if (finished && shown.length > 0)
      expect(unread.length > 0, "it is unread if and only if it differs").toBe(
        finished.join("\n") !== commits.at(-1).join("\n"),
      );
    expect(
      unread.filter((row) => row.startsWith("+") && kept.has(row.split(" ")[1])),
      "a marked line came back",
    ).toEqual([]);
    if (await world.isViewed?.()) expect(unread, "it is viewed with lines unread").toEqual([]);
  }
}

/** The unique lines that a diff leaves alone. */
function contextOf({ before, edits }): Set<string> {
  return new Set(before.filter((text, at) => isUnique(text) && !edits.some(({ from, to }) => from <= at && at < to)));
}
