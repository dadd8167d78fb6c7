import fc from "fast-check";
import { expect, test } from "vitest";
import { atDesk, numbered, repliesIn, smallPull } from "../desk.ts";

// Each line stands for one fault. The model knows which faults an edit really removes; fude sees only the diff.

const POINTS = ["Typo in the name", "SQL injection in the query", "Handle the error", "Why not cache this?"];
const SECTIONS = ["fix", "fix", "fix", "fix", "fix", "addressed", "reply", "decline", "escalate", "leave"];

const threadArbitrary = fc.record({
  line: fc.integer({ min: 4, max: 12 }),
  span: fc.constantFrom(0, 0, 0, 2),
  body: fc.constantFrom(...POINTS),
  author: fc.constantFrom("maintainer", "gemini-code-assist[bot]", "gemini-code-assist[bot]", "cursor[bot]"),
  section: fc.constantFrom(...SECTIONS),
  edit: fc.constantFrom("fix", "fix", "none", "reformat"),
  saysSo: fc.boolean(),
});

const roundArbitrary = fc.record({
  threads: fc.array(threadArbitrary, { minLength: 2, maxLength: 6 }),
  habit: fc.constantFrom("uncommitted", "committed", "pushed", "fixed first"),
  plansAgain: fc.boolean(),
  hasOtherWork: fc.boolean(),
});

const covers = ({ line, span }, at) => at >= line - span && at <= line;

const RUNS = {
  seed: Number(process.env.FUDE_SEED ?? 14),
  numRuns: Number(process.env.FUDE_RUNS ?? 25),
  endOnFailure: true,
};

/** Opens the threads on a new PR. Those that fude merges share an item, and so a decision. */
async function withThreads(given) {
  const desk = await atDesk(smallPull);
  const threads = given.map((one) => {
    const { line, span, body, author } = one;
    const startLine = span ? line - span : undefined;
    return { ...one, real: desk.pr.addThread({ path: "src/a.ts", line, startLine, body, author }) };
  });
  const groups = (await desk.list()).map(({ id, thread_ids }) => {
    const members = threads.filter(({ real }) => thread_ids.includes(real.id));
    for (const member of members) member.section = members[0].section;
    return { id, members, section: members[0].section };
  });
  return { desk, threads, groups };
}

/** The lines that differ once the threads' edits are made, of which only `fixes` repair anything. */
function editedLines(threads, fixes) {
  const lines = {};
  for (const { line } of threads.filter(({ edit }) => edit === "reformat"))
    lines[line] = `  const a${line}  =  ${line}`;
  for (const { line } of fixes) lines[line] = `repaired${line}();`;
  return lines;
}

/** The same point on overlapping lines is one fault, whichever thread it was fixed for. */
const isAmong = (fixes, thread) => fixes.some((fix) => fix.body === thread.body && covers(thread, fix.line));

test("whatever the threads, edits and decisions, all that is posted is true of the pushed commit", async () => {
  let [made, claims, withheld] = [0, 0, 0];
  await fc.assert(
    fc.asyncProperty(roundArbitrary, async ({ threads: given, habit, plansAgain, hasOtherWork }) => {
      const { desk, threads, groups } = await withThreads(given);
      const { pr, git } = desk;
      const fixes = threads.filter(({ section, edit }) => section === "fix" && edit === "fix");
      const lines = editedLines(threads, fixes);
      const isFixed = (thread) => isAmong(fixes, thread);
      const edit = () => desk.write("src/a.ts", numbered("a", lines));

      if (hasOtherWork) desk.write("README.md", "Mine\n");
      if (habit === "fixed first") edit();
      const { round } = await desk.plan();
      const decisions = groups.map(({ id, members, section }) => {
        const done = section === "fix" && members[0].saysSo && members.every(isFixed) ? "yes" : undefined;
        return [id, { section, done, reply: ["reply", "decline"].includes(section) ? "My words." : undefined }];
      });
      round.decide(Object.fromEntries(decisions));
      edit();
      if (["committed", "pushed"].includes(habit)) git("commit", "-q", "--allow-empty", "-m", "By hand", "src/a.ts");
      if (habit === "pushed") await desk.remote("push", "-q");
      if (plansAgain) await desk.plan();
      const report = await desk.finish();

      for (const thread of threads) {
        const { real, section, body } = thread;
        const said = repliesIn(real).map((reply) => reply.split("\n\n")[1]);
        const { id } = groups.find((group) => group.members.includes(thread));
        const isDeclared = decisions.some(([one, { done }]) => one === id && done);
        expect(said.length).toBeLessThanOrEqual(1);
        if (section === "fix" && said.length > 0) {
          claims++;
          const [, commit] = /^Fixed in (\w+)\.$/.exec(said[0]);
          expect(isFixed(thread), `${body} is not fixed`).toBe(true);
          expect(body.endsWith("?") && !isDeclared, "a question was inferred").toBe(false);
          git("merge-base", "--is-ancestor", commit, pr.head);
          for (const version of [commit, pr.head]) {
            const there = desk.repo.git("show", `${version}:src/a.ts`).split("\n");
            expect(there.some((text, at) => covers(thread, at + 1) && text.startsWith("repaired"))).toBe(true);
          }
        } else if (section === "fix") {
          withheld++;
          expect(report.left_open.map((one) => one.id)).toContain(id);
          expect(isDeclared, "marked done and fixed, but left open").toBe(false);
        } else if (section === "addressed")
          expect(said.filter((text) => !text.startsWith("Already addressed"))).toEqual([]);
        else expect(said).toEqual(["reply", "decline"].includes(section) ? ["My words."] : []);
        expect(real.isResolved).toBe(said.length > 0 && section !== "decline");
      }
      expect(desk.pushed("README.md")).toBe("Small\n");
      expect(desk.read("src/a.ts")).toBe(numbered("a", lines));
      const writes = desk.writes();
      await desk.finish();
      expect(desk.writes()).toBe(writes);
      made++;
    }),
    RUNS,
  );
  // Leaving everything open would be true too, and of no use.
  expect(Math.min(claims, withheld)).toBeGreaterThan(made / 3);
}, 1_800_000);

const sweepArbitrary = fc.record({
  threads: fc.array(fc.tuple(threadArbitrary, fc.constantFrom("nothing", "nothing", "nothing", "revert", "reply")), {
    minLength: 2,
    maxLength: 5,
  }),
  hasPlan: fc.boolean(),
});

test("whatever happens while the user reads a sweep's preview, it closes only what is fixed and undisputed", async () => {
  let [closed, heldBack] = [0, 0];
  await fc.assert(
    fc.asyncProperty(sweepArbitrary, async ({ threads: given, hasPlan }) => {
      // "Already addressed" is the user's own word, which the model cannot judge.
      const sectionOf = ({ section }) => (hasPlan && section !== "addressed" ? section : "fix");
      const { desk, threads, groups } = await withThreads(
        given.map(([one, meanwhile]) => ({ ...one, section: sectionOf(one), meanwhile })),
      );
      let fixes = threads.filter(({ section, edit }) => section === "fix" && edit === "fix");
      const push = () => desk.repo.commit("feature", { "src/a.ts": numbered("a", editedLines(threads, fixes)) });
      push();
      if (hasPlan) {
        const { round } = await desk.plan();
        round.decide(Object.fromEntries(groups.map(({ id, section }) => [id, { section }])));
      }
      let shown = [];
      const approve = async (addressed) => {
        shown = addressed.flatMap(({ thread_ids }) => thread_ids);
        fixes = fixes.filter(({ meanwhile }) => meanwhile !== "revert");
        push();
        for (const { real } of threads.filter(({ meanwhile }) => meanwhile === "reply"))
          desk.pr.reply(real, { author: "maintainer", body: "There is more to it." });
        return true;
      };
      const report = await desk.sweep({ changed: true, approve });

      for (const thread of threads) {
        const { real, section, body, meanwhile } = thread;
        const said = repliesIn(real);
        expect(real.isResolved).toBe(said.length > 0);
        if (said.length > 0) {
          closed++;
          expect(said).toEqual([expect.stringMatching(/\n\nAlready addressed in \w+\.$/)]);
          expect(isAmong(fixes, thread), `${body} is not fixed`).toBe(true);
          expect([section, body.endsWith("?"), meanwhile === "reply"]).toEqual(["fix", false, false]);
          expect(shown, "it was not in the preview").toContain(real.id);
        } else if (shown.includes(real.id)) {
          heldBack++;
          const { id } = groups.find(({ members }) => members.includes(thread));
          expect(report.left_open.map((one) => one.id)).toContain(id);
        }
      }
    }),
    RUNS,
  );
  expect(Math.min(closed, heldBack)).toBeGreaterThan(0);
}, 1_800_000);
