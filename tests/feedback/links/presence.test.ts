import fc from "fast-check";
import { expect, test } from "vitest";
import { presenceIn, staged, stagingOf } from "../../../src/feedback/links/presence.ts";
import { mapLines } from "../../../src/review/lines/line-map.ts";

const lines = (text) => text.split("|").map((line) => `${line}\n`);
const changesOf = (before, after) => mapLines(before, after).edits.map((edit) => ({ before, after, edit }));

test.each([
  ["beside another fix", "a|b|c", "a|B|c", "a|B|C", "present"],
  ["after a formatter", "a|b|c", "a|f('x')|c", 'a|f(|  "x",|);|c', "present"],
  ["with a line put inside it", "a|c", "a|x|y|c", "a|x|new|y|c", "present"],
  ["without the block that followed it", "a|z", "a|if x|}|z", "a|if x|}|z|more", "present"],
  ["reverted", "a|b|c", "a|B|c", "a|b|c", "absent"],
  ["reverted beside another fix", "a|b|c", "a|B|c", "a|b|C", "absent"],
  ["edited", "a|b|c", "a|B|c", "a|B2|c", "unclear"],
  ["commented out", "a|c", "a|guard()|c", "a|// guard()|c", "unclear"],
  ["with the old line back beside it", "a|b|c", "a|B|c", "a|B|b|c", "unclear"],
  ["as a deletion that was filled again", "a|log(x)|c", "a|c", "a|log(y)|c", "unclear"],
  ["as a deletion that came back shifted", "a||log()||c", "a||c", "top|a||log()||c", "absent"],
  ["as a second copy that is gone", "a|i++|c", "a|i++|i++|c", "a|i++|c", "absent"],
  ["as an indent that was changed again", "a|b", "a|  b", "a|    b", "unclear"],
])("a change %s", (_, before, after, now, state) => {
  const [change] = changesOf(lines(before), lines(after));
  expect(presenceIn(change, lines(now)).state).toBe(state);
});

// Each slot is one line of the base, among braces and blank lines that a diff can pair in several ways.
const slot = fc.record({
  filler: fc.constantFrom([], [], ["}\n"], ["\n"], ["}\n", "\n"]),
  edit: fc.constantFrom("none", "none", "replace", "delete", "insert", "block"),
  isChosen: fc.boolean(),
});

test("edits that were made one after another can be staged in any selection, neighbours too", () => {
  const textOf = (slots, isEdited) =>
    slots.flatMap(({ filler, edit }, at) => {
      const old = `line ${at}\n`;
      const edited = {
        replace: [`new ${at}\n`],
        delete: [],
        insert: [old, `new ${at}\n`],
        block: [old, `if ${at}\n`, "}\n"],
      };
      return [...((isEdited(at) && edited[edit]) || [old]), ...filler];
    });
  let stagings = 0;
  fc.assert(
    fc.property(fc.array(slot, { minLength: 2, maxLength: 8 }), (slots) => {
      const [base, all] = [textOf(slots, () => false), textOf(slots, () => true)];
      const made = slots.map((_, at) =>
        changesOf(
          textOf(slots, (one) => one < at),
          textOf(slots, (one) => one <= at),
        ),
      );
      const chosen = made.filter((_, at) => slots[at].isChosen).flat();
      for (const change of made.flat()) expect(presenceIn(change, base).state).not.toBe("present");
      const found = chosen.map((change) => stagingOf(change, base, all));
      // In doubt the user is asked again, but what is staged is exactly what was chosen.
      if (found.includes(undefined)) return;
      stagings += found.length;
      expect(staged(base, all, found)).toBe(textOf(slots, (at) => slots[at].isChosen).join(""));
    }),
    { seed: Number(process.env.FUDE_SEED ?? 27), numRuns: Number(process.env.FUDE_RUNS ?? 500) },
  );
  expect(stagings).toBeGreaterThan(400);
});
