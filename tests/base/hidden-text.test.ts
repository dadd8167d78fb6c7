import { expect, test } from "vitest";
import { revealed } from "../../src/base/hidden-text.ts";

test.each([
  ["isAdmin\u{e0041}\u{e0042}", "isAdmin<e0041><e0042>"],
  ["is\ufe0fAdmin\u{e0100}", "is<fe0f>Admin<e0100>"],
  ["is\u200dAdmin\u200c", "is<200d>Admin<200c>"],
  ["// a\u2028b()\u2029", "// a<2028>b()<2029>"],
  ["const { a, \u3164 } = \uffa0\u115f", "const { a, <3164> } = <ffa0><115f>"],
  ["a\u200bb\u200fc\ufeffd\u2060e\u00adf\u034f", "a<200b>b<200f>c<feff>d<2060>e<00ad>f<034f>"],
  ["rm\u00a0-rf\u2800a", "rm<00a0>-rf<2800>a"],
  ["😀\ufe0f\ufe01\u{e0100}", "😀\ufe0f<fe01><e0100>"],
  ["😀\u200d\u200d", "😀<200d><200d>"],
  ["🏴\u{e0072}\u{e006d}\u{e007f}", "🏴<e0072><e006d><e007f>"],
  ["می\u200c\u200c\u200dخ", "می\u200c<200c><200d>خ"],
])("%j is shown as %j", (line, shown) => {
  expect(revealed(line)).toBe(shown);
});

test.each([
  "\tplain",
  "❤\ufe0f 👩🏽\u200d💻 👨\u200d👩\u200d👧 🏳\ufe0f\u200d🌈 1\ufe0f\u20e3 🇯🇵",
  "🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}",
  "می\u200cخواهم",
  "क्\u200dष",
  "שלום!\u200f",
  "ภาษา\u200bไทย",
  "葛\u{e0100}\u3000城",
  "Déjà vu\u00a0!",
])("ordinary writing stays as it is: %j", (line) => {
  expect(revealed(line)).toBe(line);
});

test("a piece of a line is judged with its neighbours", () => {
  expect(revealed("a\u200d👩\u200d💻", 4)).toBe("\u200d💻");
  expect(revealed("a\u200d👩\u200d💻", 1, 2)).toBe("<200d>");
});
