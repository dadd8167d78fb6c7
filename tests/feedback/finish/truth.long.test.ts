import fc from "fast-check";
import { expect, test } from "vitest";
import { repliesIn, withThreads } from "../desk.ts";

// A user does anything to a file, in any order. The model keeps only what they pointed at when they marked an item.

const LINES = [5, 6, 14, 22];
const thread = fc.integer({ min: 0, max: LINES.length - 1 });
const near = fc.tuple(thread, fc.constantFrom(0, 0, 0, -1, 1, 3)).map(([at, offset]) => LINES[at] + offset);
const kind = fc.constantFrom("rewrite", "rewrite", "insert", "reformat");
const act = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({ does: fc.constant("fix"), thread, line: near, kind: fc.constantFrom("rewrite", "insert") }),
  },
  { weight: 2, arbitrary: fc.record({ does: fc.constant("edit"), line: near, kind }) },
  { weight: 3, arbitrary: fc.record({ does: fc.constant("edit"), line: fc.constantFrom(...LINES), kind }) },
  { weight: 2, arbitrary: fc.record({ does: fc.constant("revert"), which: fc.nat(3) }) },
  { weight: 3, arbitrary: fc.record({ does: fc.constantFrom("commit", "fixup", "rebase", "plan") }) },
);
const scenario = fc.record({
  acts: fc.array(act, { minLength: 5, maxLength: 9 }),
  hook: fc.constantFrom("none", "none", "undoes a fix", "formats"),
  fault: fc.constantFrom("none", "drop-reply", "saml"),
  failsAt: fc.integer({ min: 1, max: 5 }),
  fixup: fc.boolean(),
});

const RUNS = {
  seed: Number(process.env.FUDE_SEED ?? 27),
  numRuns: Number(process.env.FUDE_RUNS ?? 10),
  endOnFailure: true,
};

/** Thirty slots, each with its line as it now reads and what was put after it. */
function editableFile(desk) {
  const slots = Array.from({ length: 30 }, (_, at) => [`const a${at + 1} = ${at + 1};`]);
  const undos = [];
  const save = () => desk.write("src/a.ts", `${slots.flat().join("\n")}\n`);
  return {
    edit({ line, kind }, text) {
      const old = slots[line - 1];
      const [first, ...rest] = old;
      slots[line - 1] = { rewrite: [text, ...rest], insert: [...old, text], reformat: [`  ${first}`, ...rest] }[kind];
      undos.push(() => slots.splice(line - 1, 1, old));
      save();
      return slots.flat().indexOf(text) + 1;
    },
    revert(which) {
      undos.at(-1 - which)?.();
      save();
    },
  };
}

async function rewriteHistory(desk, does, step) {
  if (!desk.git("status", "--short")) desk.write("other.txt", `${step}\n`);
  desk.commit(does === "commit" ? `Step ${step}` : `fixup! ${desk.git("log", "-1", "--format=%s")}`);
  if (does !== "rebase") return;
  desk.repo.commit("main", { "README.md": `${step}\n` });
  await desk.remote("fetch", "-q");
  desk.git("-c", "sequence.editor=true", "rebase", "-qi", "--autosquash", "origin/main");
}

test("over any edits, reverts, fixups, rebases, hooks and lost replies, all that is posted is true and posted once", async () => {
  const seen = { Fixed: 0, Changed: 0, withheld: 0 };
  await fc.assert(
    fc.asyncProperty(scenario, async ({ acts, hook, fault, failsAt, fixup }) => {
      const desk = await withThreads(...LINES.map((line, at) => [line, ["Typo", "Injection", "Overflow", "Race"][at]]));
      const { pr, github } = desk;
      const file = editableFile(desk);
      const marked = new Map();
      await desk.plan();
      for (const [step, one] of acts.entries()) {
        if (one.does === "edit") file.edit(one, `unrelated${step}();`);
        else if (one.does === "revert") file.revert(one.which);
        else if (one.does === "plan") await desk.plan();
        else if (one.does !== "fix") await rewriteHistory(desk, one.does, step);
        else {
          marked.set(one.thread, `repaired${step}();`);
          const line = file.edit(one, `repaired${step}();`);
          await desk.mark({ [desk.threads[one.thread].comments[0].body]: [`src/a.ts:${line}`] });
        }
      }
      const script = { "undoes a fix": "0,/repaired/{/repaired/d}", formats: "s/();/( );/" }[hook];
      const restage = `id=$(git show :src/a.ts | sed '${script}' | git hash-object -w --stdin)\ngit update-index --cacheinfo 100644,$id,src/a.ts`;
      if (script) desk.write(".git/hooks/pre-commit", `#!/bin/sh\n${restage}\n`, 0o755);
      const onDisk = desk.read("src/a.ts");
      let writes = 0;
      if (fault !== "none") github.fail(fault, { match: ({ isWrite }) => isWrite && ++writes === failsAt });
      await desk.finish({ fixup }).catch((error) => expect([fault, hook], error.message).not.toEqual(["none", "none"]));
      desk.write(".git/hooks/pre-commit", "#!/bin/sh\n", 0o755);
      await desk.finish({ fixup }).catch(() => desk.finish({ fixup }));

      expect(desk.read("src/a.ts")).toBe(onDisk);
      for (const [at, real] of desk.threads.entries()) {
        const said = repliesIn(real).map((reply) => reply.split("\n\n")[1]);
        expect([said.length, real.isResolved]).toEqual(real.isResolved ? [1, true] : [0, false]);
        const [, word, commit] = /^(Fixed|Changed) in (\w+)\.$/.exec(said[0]) ?? [];
        if (word) seen[word]++;
        else if (marked.has(at)) seen.withheld++;
        if (!word) continue;
        desk.repo.git("merge-base", "--is-ancestor", commit, pr.head);
        for (const version of [commit, pr.head]) {
          const code = desk.repo.git("show", `${version}:src/a.ts`).replaceAll("( )", "()");
          if (word === "Fixed") expect(code).toContain(marked.get(at) ?? "a link");
          else expect(code).not.toContain(`const a${LINES[at]} =`);
        }
      }
      expect(pr.reviews.filter(({ state }) => state === "PENDING")).toEqual([]);
    }),
    RUNS,
  );
  // Leaving everything open would be true too, and of no use.
  expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(0);
}, 1_800_000);

const swept = fc.record({
  kind: fc.constantFrom("rewrite", "rewrite", "insert", "reformat"),
  offset: fc.constantFrom(0, 0, 0, 1),
  meanwhile: fc.constantFrom("nothing", "nothing", "revert", "reply"),
});

test("whatever is pushed or said during its preview, a sweep closes only undisputed threads on rewritten lines", async () => {
  const seen = { closed: 0, shown: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(swept, { minLength: 5, maxLength: 5 }), async (given) => {
      const desk = await withThreads(...given.map((_, at) => [4 * at + 3, `Point ${"abcde"[at]}`]));
      const push = (keeps) => {
        const file = editableFile(desk);
        for (const [at, one] of given.entries()) {
          file.edit({ ...one, line: 4 * at + 3 + one.offset }, `new${at}();`);
          if (!keeps(one)) file.revert(0);
        }
        desk.repo.commit("feature", { "src/a.ts": desk.read("src/a.ts") });
      };
      push(() => true);
      const approve = async (addressed) => {
        seen.shown += addressed.length;
        push(({ meanwhile }) => meanwhile !== "revert");
        for (const [at, real] of desk.threads.entries())
          if (given[at].meanwhile === "reply") desk.pr.reply(real, { author: "maintainer", body: "There is more." });
        return true;
      };
      await desk.sweep({ changed: true, approve });
      const isTrue = given.map(
        ({ kind, offset, meanwhile }) => kind === "rewrite" && !offset && meanwhile === "nothing",
      );
      expect(desk.threads.map((real) => [real.isResolved, repliesIn(real).length])).toEqual(
        isTrue.map((is) => [is, Number(is)]),
      );
      seen.closed += isTrue.filter(Boolean).length;
    }),
    { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 2) },
  );
  expect([seen.closed > 0, seen.shown > seen.closed]).toEqual([true, true]);
}, 1_800_000);
