import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../src/review/changes/analyse.ts";
import { indented, many, reading } from "./diffs.ts";

const filler = (word) => many(12, (at) => `${word}_${at}(${at})`);
const STEPS = [
  "load(order)",
  "check(order, limit)",
  "price = total(order)",
  "charge(card, price)",
  "mail(buyer, price)",
];
const JS = ["function pay(order) {", ...indented([...STEPS, "archive(order)", "return price"]), "}"];
const PY = ["def pay(order):", "    if order:", ...indented(STEPS, "        "), "    return price"];

/** `block` leaves the end of one file, and `arrived` is added to another. */
const move = (extension, block, arrived, kinds = undefined) =>
  reading(
    {
      [`a.${extension}`]: [[...filler("a"), ...block], filler("a")],
      [`b.${extension}`]: [filler("b"), [...filler("b"), ...arrived]],
    },
    kinds,
  );

describe("a move", () => {
  test("has a row at each end, which points at the other", () => {
    const { shown, labels, all } = move("js", ["", ...JS], indented(JS));
    expect({ shown, labels }).toEqual({ shown: [], labels: ["Moved to b.js:13", "Moved from a.js:14"] });
    expect(all.map(({ parts }) => parts.map(({ counterpart }) => counterpart))).toEqual([
      [{ path: "b.js", side: "RIGHT", from: 12, to: 21 }],
      [{ path: "a.js", side: "LEFT", from: 13, to: 22 }],
    ]);
  });

  test.each([...JS.keys()].slice(0, -1))("shows an edit of its line %i, and what to compare it with", (at) => {
    const edited = JS[at].replace(/order|price/, "other");
    const { shown, all } = move("js", JS, JS.with(at, edited));
    expect(shown).toEqual([`-${JS[at]}`, `+${edited}`]);
    expect(all[1].parts.find(({ kind }) => kind === "change").counterpart).toMatchObject({
      from: 12 + at,
      to: 13 + at,
    });
  });

  test("shows a line that was dropped, added or swapped on the way", () => {
    expect(move("js", JS, JS.toSpliced(2, 1)).shown).toEqual([`-${JS[2]}`]);
    expect(move("js", JS, JS.toSpliced(4, 0, "steal()")).shown).toEqual(["+steal()"]);
    const swapped = move("js", JS, JS.toSpliced(3, 2, JS[4], JS[3]));
    expect(swapped.shown).toEqual([`-${JS[3]}`, `-${JS[4]}`, `+${JS[4]}`, `+${JS[3]}`]);
  });

  test("leaves the lines next to it to be compared with each other", () => {
    const files = { "a.js": [["f(order,price)", ...JS], ["f(order, price)"]], "b.js": [[], JS] };
    expect(reading(files).shown).toEqual([]);
  });

  test("is found in a short function with an edit in the middle", () => {
    const short = [...JS.slice(0, 4), "}"];
    expect(move("js", short, short.with(2, "    check(order, 0)")).shown).toHaveLength(2);
  });

  test("is never two lines that were swapped, or a copy", () => {
    const lines = filler("a_long_name_for_a_step");
    expect(reading({ "a.js": [lines, lines.toSpliced(3, 2, lines[4], lines[3])] }).labels).toEqual([]);
    expect(reading({ "a.js": [JS, [...JS, "end()"]], "b.js": [[], JS] }).labels).toEqual([]);
    const twice = reading({ "a.js": [JS, []], "b.js": [[], JS], "c.js": [[], JS] });
    expect(twice.shown).toEqual(JS.map((line) => `+${line}`));
  });

  test("says how Python was indented, and shows a line that was indented otherwise", () => {
    expect(move("py", PY, indented(PY)).labels[0]).toBe("Moved to b.py:13, indented by 4 spaces");
    expect(move("py", PY, PY.with(-1, `    ${PY.at(-1)}`)).shown).toEqual([
      "-    return price",
      "+        return price",
    ]);
  });

  test("does not take one line's new indentation for the whole block's", () => {
    const block = [
      '    """The price of an order,',
      "    with the tax,",
      "    in cents.",
      '    """',
      "    return price",
    ];
    expect(move("py", block, block.with(-1, "return price")).shown).toContain("+return price");
  });

  test("is not a Python block that was indented where it stands", () => {
    expect(reading({ "a.py": [PY, ["if enabled:", ...indented(PY)]] }).labels).toEqual([]);
  });

  test("is not a class of similar methods that became functions", () => {
    const method = (at) => [
      `def test_${at}():`,
      "    try:",
      "        load(config)",
      "    except IOError:",
      "        fail(config)",
      `    check(config, ${at})`,
    ];
    const methods = many(8, (at) => (at % 2 ? method(at) : [`def outer_${at}():`, ...indented(method(at))]));
    expect(reading({ "a.py": [["class Tests:", ...indented(methods)], methods] }).labels).toEqual([]);
  });

  test.each([
    ["a comment", "/*", "*/"],
    ["a string", "x = `", "`"],
  ])("is not a block that went into or out of %s", (_, open, close) => {
    const files = {
      "a.js": [JS, []],
      "b.js": [
        [open, close],
        [open, ...JS, close],
      ],
    };
    expect(reading(files).labels).toEqual([]);
    expect(
      reading(Object.fromEntries(Object.entries(files).map(([path, texts]) => [path, texts.toReversed()]))).labels,
    ).toEqual([]);
  });

  test("shows a comment's opener that takes other lines into the comment", () => {
    const block = [...STEPS, "/*"];
    const { shown } = reading({
      "a.js": [
        [...filler("a"), ...block, "*/"],
        [...block, ...filler("a"), "*/"],
      ],
    });
    expect(shown.slice(-2)).toEqual(["+/*", "-/*"]);
  });

  test("shows a string that was indented with it", () => {
    const block = [...JS, "x = `", "text`"];
    expect(move("js", block, indented(block)).shown).toContain("+    text`");
  });
});

describe("a repeat", () => {
  const calls = (name, count = 6) =>
    many(count, (at) => [`step${at}(${name}, ${at});`, ...many(4, (n) => `other(${at}, ${n});`)]);

  test("shows its first use, and counts the others in all files", () => {
    const { shown, labels } = reading({ "a.js": [calls("a"), calls("b")], "b.js": [calls("a"), calls("b")] });
    expect({ shown, labels }).toEqual({ shown: ["-step0(a, 0);", "+step0(b, 0);"], labels: ["`a` → `b`, 11 more"] });
  });

  test("needs four uses", () => {
    expect(reading({ "a.js": [calls("a", 3), calls("b", 3)] }).labels).toEqual([]);
    expect(reading({ "a.js": [calls("a", 4), calls("b", 4)] }).labels).toEqual(["`a` → `b`, 3 more"]);
  });

  test.each([
    ["another edit", "last(old, 1);", "last(fresh, 2);"],
    ["another name", "last(old);", "last(fersh);"],
    ["a use that was missed", "last(old, old);", "last(fresh, old);"],
    ["the same word in a string", 'last("old");', 'last("fresh");'],
    ["a name that holds it", "last(oldValue);", "last(freshValue);"],
    ["a space in a string", 'last(old, "a b");', 'last(fresh, "a  b");'],
  ])("shows a line with %s", (_, old, fresh) => {
    const { shown } = reading({
      "a.js": [
        [...calls("old"), old],
        [...calls("fresh"), fresh],
      ],
    });
    expect(shown.slice(2)).toEqual([`-${old}`, `+${fresh}`]);
  });

  test("takes several to a line, and lines that were wrapped anew", () => {
    const { shown, labels } = reading({
      "a.rs": [
        many(5, (at) => `let x${at} = old(one, ${at});`),
        many(5, (at) => [`let x${at} =`, `  fresh(two, ${at});`]),
      ],
    });
    expect(shown).toHaveLength(3);
    expect(labels).toEqual(["`old` → `fresh`, 4 more · `one` → `two`, 4 more · Reformatted"]);
  });

  test("tells a word from the same word elsewhere on its line", () => {
    const imports = (owner) => many(5, (at) => `import "hub.com/${owner}/p${at}"`);
    expect(reading({ "a.go": [imports("hub"), imports("cli")] }).labels).toEqual([
      "`/hub` → `/cli` in strings, 4 more",
    ]);
  });

  test("says where an insertion is", () => {
    expect(
      reading({ "a.rs": [many(5, (at) => `fn f${at}() {}`), many(5, (at) => `pub fn f${at}() {}`)] }).labels,
    ).toEqual(["`fn` → `pub fn`, 4 more"]);
  });

  test("may have one slot for a name", () => {
    const names = ["open", "M.close", "cb", "M.ui.draw", "cb", "read"];
    const lines = (write) => names.flatMap((name, at) => [write(name, `(x${at})`), `  return ${at}`, "end"]);
    const old = lines((name, rest) => `${name} = function${rest}`);
    const fresh = lines((name, rest) => `function ${name}${rest}`);
    expect(reading({ "a.lua": [old, fresh] })).toMatchObject({
      shown: [`-${old[0]}`, `+${fresh[0]}`],
      labels: ["`‹name› = function` → `function ‹name›`, 5 more"],
    });
    for (const slip of [
      "function M.ui.drew(x3)",
      "function M.draw(x3)",
      "function M.ui:draw(x3)",
      "function M.ui.draw(y)",
    ])
      expect(reading({ "a.lua": [old, fresh.with(9, slip)] }).shown).toContain(`+${slip}`);
  });

  test("with a slot shows a line on which it could mean two places", () => {
    const lines = (write) => many(5, (at) => `${write(`v${at}`)};`);
    const old = [...lines((name) => `size(${name})`), "size(a) + size(b);"];
    const fresh = [...lines((name) => `${name}.size()`), "a.size() + size(b);"];
    const { shown, labels } = reading({ "a.js": [old, fresh] });
    expect(labels).toEqual(["`size(‹name›` → `‹name›.size(`, 4 more"]);
    expect(shown).toContain("+a.size() + size(b);");
  });

  test("gathers the names that hold a renamed one", () => {
    const names = (word, title) => [...calls(word), ...many(5, (at) => `use(get${title}${at}, ${at});`)];
    const { shown, labels } = reading({ "a.js": [names("pen", "Pen"), names("ink", "Ink")] });
    expect(labels).toEqual(["`pen` → `ink`, 5 more", "`pen` → `ink` within names, 4 more"]);
    expect(shown).toHaveLength(4);
  });

  test("in a moved block is named by the move's row, which leaves out a line that it spared", () => {
    const renamed = JS.map((line) => line.replace("order", "basket"));
    expect(move("js", JS, renamed).labels).toContain("Moved to b.js:14 · `order` → `basket`, 4 more");
    const { parts } = move("js", JS, renamed.with(6, JS[6])).all[1];
    expect(parts.find(({ newTo }) => newTo > 12 + 6).label).toBe("Moved from a.js:19");
  });

  describe("of a formatter", () => {
    const styled = (path, old, fresh, [lastOld, lastFresh] = ["", ""]) => {
      const text = (template, last) => `${many(5, (at) => template.replace("N", at)).join("\n")}\n${last}\n`;
      return reading({ [path]: [text(old, lastOld), text(fresh, lastFresh)] });
    };

    test("is named", () => {
      expect(styled("a.py", "fN('a', b)", 'fN(\n  "a",\n  b,\n)').labels).toEqual([
        "Quotes `'` → `\"`, 4 more · Trailing `,` added, 4 more · Reformatted",
      ]);
      expect(styled("a.ts", "f(aN => 1)", "f((aN) => 1)").labels).toEqual(["`‹name› =>` → `(‹name›) =>`, 4 more"]);
      expect(styled("a.ts", "fN(a);", "fN(a)").labels).toEqual(["`;` after a statement removed, 4 more"]);
    });

    test.each([
      ["a.py", "fN(a)", "fN(a,)", "x = (a)", "x = (a,)"],
      ["a.py", "fN(a)", "fN(a,)", "x = y[a]", "x = y[a,]"],
      ["a.py", "fN(a,)", "fN(a)", 'x = [\n"a",\n]', 'x = [\n"a"\n"b"\n]'],
      ["a.js", "fN([a])", "fN([a,])", "x = [a,]", "x = [a,,]"],
      ["a.js", "fN(a);", "fN(a)", "x = a;\n[b].c()", "x = a\n[b].c()"],
      ["a.js", "fN(a)", "fN(a);", "if (a)\n  b", "if (a);\n  b"],
      ["a.rb", "fN('a')", 'fN("a")', "x = '#{a}'", 'x = "#{a}"'],
    ])("does not take one that matters: %s %j %j, %j %j", (path, old, fresh, lastOld, lastFresh) => {
      const { shown, labels } = styled(path, old, fresh, [lastOld, lastFresh]);
      expect(labels).not.toEqual([]);
      const changed = lastFresh.split("\n").filter((line) => !lastOld.split("\n").includes(line));
      expect(shown).toEqual(expect.arrayContaining(changed.map((line) => `+${line}`)));
    });
  });
});

test("an edit in a reformatted block is all there is to read", () => {
  const old = many(6, (at) => [`function f${at}() {`, `  if (a) {`, `    go(${at});`, "  }", "}"]);
  const fresh = old.map((line) => line.replace(/^ +/, "$&$&").replace("go(3)", "go(4)"));
  expect(reading({ "a.js": [old, fresh] }).shown).toEqual(["-    go(3);", "+        go(4);"]);
});

test("a line that the line diff calls unchanged cannot move unseen through reformatted code", () => {
  const { shown } = reading({
    "a.js": [
      ["unlock();", ...STEPS],
      [...indented(STEPS), "unlock();"],
    ],
  });
  expect(shown).toHaveLength(2 * STEPS.length);
});

test("a line that was swapped with an `end` is shown, although the tokens also fit a shorter story", () => {
  const old = ["while more do", "if done then", "break", "end", "advance(target)", "end"];
  const fresh = indented(["while more do", "if done then break end", "end", "advance(target)"]);
  expect(reading({ "a.lua": [old, fresh] }).shown).toContain("+    advance(target)");
});

test("each kind can be turned off", () => {
  expect(move("js", JS, JS, ["format", "repeat"]).labels).toEqual([]);
  expect(reading({ "a.js": [JS, indented(JS)] }, ["moved", "repeat"]).labels).toEqual([]);
  expect(
    reading({ "a.js": [many(6, (at) => `a(${at})`), many(6, (at) => `b(${at})`)] }, ["moved", "format"]).labels,
  ).toEqual([]);
});

test.each([
  ["lines", () => many(LIMITS.lines + 1, () => "a")],
  ["characters", () => many(201, () => "a".repeat(LIMITS.characters / 200))],
  ["a line of", () => ["a".repeat(LIMITS.lineLength + 1)]],
])("a file past the limit (%s) is shown whole, and says why", (reason, make) => {
  const lines = make();
  const [file] = reading({
    "a.js": [
      [...lines, "f(a,b)"],
      [...lines, "f(a, b)"],
    ],
  }).all;
  expect(file).toMatchObject({ parts: [{ kind: "change" }], unanalysed: expect.stringContaining(reason) });
});
