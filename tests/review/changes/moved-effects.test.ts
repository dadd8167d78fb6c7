// Moves whose row would be true, and would still hide a change of behaviour.
import { describe, expect, test } from "vitest";
import { indented, many, reading } from "./diffs.ts";

const added = (lines) => lines.map((line) => `+${line}`);
const steps = (name, count, end = "") => many(count, (at) => `${name}_step_${at}(order, ${name})${end}`);
const braces =
  (head, end = ";") =>
  (name, count = 3) => [`${head.replace("F", name)} {`, ...indented(steps(name, count, end)), "}"];
const ended =
  (head, last) =>
  (name, count = 3) => [head.replace("F", name), ...indented(steps(name, count)), ...last];

/** How each language writes a function with some statements in it. */
const FUNCTIONS = {
  c: braces("static int F(int order)"),
  cs: braces("public void F(Order order)"),
  dart: braces("Future<void> F(Order order) async"),
  go: braces("func (s *Shop) F(order Order) error", ""),
  java: braces("public <T> List<T> F(Order order) throws Refused"),
  js: braces("export const F = async (order) =>"),
  kt: braces("suspend fun F(order: Order)", ""),
  lua: ended("local function F(order)", ["end"]),
  php: braces("function F($order)"),
  py: ended("async def F(order):", []),
  rb: ended("def F(order)", ["end"]),
  rs: braces("pub(crate) fn F<T>(order: T)"),
  sh: (name, count = 3) => [`${name}() {`, ...indented(many(count, (at) => `${name}_step_${at} "$order"`)), "}"],
  swift: braces("private func F(order: Order)", ""),
  ts: braces("export default async function F(order: Order): Promise<void>"),
};
const read = (extension, old, fresh) =>
  reading({ [`a.${extension}`]: [old, fresh].map((lines) => (extension === "php" ? ["<?php", ...lines] : lines)) });

describe.each(Object.entries(FUNCTIONS))("in .%s", (extension, write) => {
  const [check, pay] = [write("check"), write("pay", 8)];

  test("a whole function folds at both ends", () => {
    const { shown, labels } = read(extension, [...check, "", ...pay], [...pay, "", ...check]);
    expect({ shown, labels: labels.map((label) => label.split(" ", 2).join(" ")) }).toEqual({
      shown: [],
      labels: ["Moved to", "Moved from"],
    });
  });

  const guard = check.slice(1, 4);

  test("statements that change order are shown once, at their new place", () => {
    const { shown, labels } = read(extension, pay.toSpliced(1, 0, ...guard), pay.toSpliced(8, 0, ...guard));
    expect(shown).toEqual(added(guard));
    expect(labels).toEqual([expect.stringMatching(/^Moved to a\.\w+:\d+$/)]);
  });

  test("statements that go to another function are shown, and the row names the one that lost them", () => {
    const refund = write("refund", 8);
    const { shown, labels } = read(
      extension,
      [...pay.toSpliced(1, 0, ...guard), ...refund],
      [...pay, ...refund.toSpliced(1, 0, ...guard)],
    );
    expect(shown).toEqual(added(guard));
    expect(labels).toEqual([expect.stringMatching(/^Moved to .*, out of `.*pay.*`$/)]);
  });

  test("statements that change order in a function that moves are shown", () => {
    const long = write("long", 30);
    const old = [...pay.toSpliced(1, 0, ...guard), ...long];
    const { shown } = read(extension, old, [...long, ...pay.toSpliced(8, 0, ...guard)]);
    expect(shown).toEqual(expect.arrayContaining(added(guard)));
  });

  test("a function that goes into another is shown", () => {
    const { shown } = read(extension, [...check, ...pay], pay.toSpliced(8, 0, ...indented(check)));
    expect(shown).toEqual(expect.arrayContaining(added(indented(check.slice(0, 4)))));
  });
});

test.each([
  ["py", ["@login_required"]],
  ["py", ["@route(", '    "/admin",', ")", ""]],
  ["java", ['@RolesAllowed("admin")']],
  ["cs", ["[Authorize]"]],
  ["rs", ["#[cfg(test)]"]],
  ["kt", ["@Synchronized"]],
  ["swift", ["@MainActor"]],
  ["php", ["#[IsGranted('admin')]"]],
  ["php", ["/** @Security('admin') */"]],
  ["go", ["//go:nosplit"]],
  ["c", ["__attribute__((constructor))"]],
  ["c", ["template <typename T>"]],
  ["js", ["export"]],
  ["rb", ['desc "Only for admins"']],
])("in .%s, functions that swap places under %j are shown at both ends", (extension, lead) => {
  const write = extension === "js" ? braces("function F(order)") : FUNCTIONS[extension];
  const [one, other] = [write("check"), write("pay", 8)];
  const versions = [
    [...lead, ...one, "", ...other],
    [...lead, ...other, "", ...one],
  ];
  for (const [old, fresh] of [versions, versions.toReversed()])
    expect(read(extension, old, fresh).shown).toEqual(expect.arrayContaining([`-${one[0]}`, `+${one[0]}`]));
  const together = read(extension, versions[0], [...other, "", ...lead, ...one]);
  expect(together.shown).toEqual([]);
});

test.each([
  ["py", ["class Admin:"], ["class Guest:"], []],
  ["py", ["if DEBUG:"], ["else:"], []],
  ["java", ["class Admin {"], ["}", "class Guest {"], ["}"]],
  ["rs", ["impl Shop {"], ["}", "#[cfg(test)]", "impl Shop {"], ["}"]],
  ["rb", ["class Shop", "    private"], ["    public"], ["end"]],
  ["c", ["class Shop {", "private:"], ["public:"], ["};"]],
  ["c", ["#ifdef DEBUG"], ["#else"], ["#endif"]],
  ["cs", ["class Shop {", "#if DEBUG"], ["#endif"], ["}"]],
  ["lua", ["if debug then"], ["end", "do"], ["end"]],
])("in .%s, a function that goes from %j to %j is shown", (extension, top, middle, bottom) => {
  const [check, one, other] = [["check"], ["one", 6], ["other", 6]].map((args) =>
    indented(FUNCTIONS[extension](...args)),
  );
  const fresh = [...top, ...one, ...middle, ...other, ...check, ...bottom];
  const { shown } = read(extension, [...top, ...check, ...one, ...middle, ...other, ...bottom], fresh);
  expect(shown).toEqual(expect.arrayContaining(added(check.slice(0, 4))));
});

test.each([
  ["py", ["class Shop:"], []],
  ["java", ["@Service", "public class Shop", "    extends Base {"], ["}"]],
  ["rs", ["impl<T> Shop<T>", "where", "    T: Clone,", "{"], ["}"]],
  ["rb", ["class Shop", "    private"], ["end"]],
])("in .%s, a method that stays in %j folds", (extension, top, bottom) => {
  const [one, other] = [indented(FUNCTIONS[extension]("one")), indented(FUNCTIONS[extension]("other", 8))];
  expect(read(extension, [...top, ...one, ...other, ...bottom], [...top, ...other, ...one, ...bottom]).shown).toEqual(
    [],
  );
});

test("brackets, not indentation, say where a function is", () => {
  const [check, pay] = [FUNCTIONS.ts("check"), FUNCTIONS.ts("pay", 8)];
  const { shown } = read("ts", [...check, "if (false) {", ...pay, "}"], ["if (false) {", ...pay, ...check, "}"]);
  expect(shown).toContain(`+${check[0]}`);
});

test.each([
  [
    "replaces another of its name",
    "py",
    FUNCTIONS.py("pay"),
    FUNCTIONS.py("pay", 9).map((line) => line.replace("_step", "")),
  ],
  ["is used above its new place", "lua", FUNCTIONS.lua("check"), FUNCTIONS.lua("pay", 8).with(1, "    check(order)")],
  ["is called above its new place", "js", FUNCTIONS.js("check"), ["check(order);", ...steps("pay", 8, ";")]],
  [
    "is called at once",
    "js",
    ["const done = function () {", ...indented(steps("check", 3, ";")), "}();"],
    steps("pay", 8, ";"),
  ],
  [
    "has a value that does something",
    "js",
    ["const receipt = {", "  paid: charge(card),", "  mailed: mail(buyer),", "};"],
    steps("pay", 8, ";"),
  ],
  ["runs on start", "go", braces("func init()", "")("check"), FUNCTIONS.go("pay", 8)],
])("a declaration that %s is shown", (_, extension, moved, passed) => {
  expect(read(extension, [...moved, ...passed], [...passed, ...moved]).shown).toContain(`+${moved[1]}`);
});

test.each([
  ["c", "struct order {", (name) => `  int ${name}_quantity;`, "};"],
  ["go", "const (", (name) => `\t${name}_status_code`, ")"],
  ["java", "enum Status {", (name) => `  ${name}_status(code),`, "}"],
  ["ts", "app.use(", (name) => `  ${name}_middleware(),`, ");"],
  ["css", "", (name) => `.${name}-button { color: ${name} }`, ""],
  ["yml", "steps:", (name) => `  - run: make ${name}`, ""],
  ["json", "[", (name) => `  "allow ${name} always",`, "0]"],
  ["md", "# Rules", (name) => `- Always ${name} before a push`, ""],
])("in .%s, items that change order under %j are shown", (extension, top, item, bottom) => {
  const [moved, passed] = [many(3, (at) => item(`check${at}`)), many(8, (at) => item(`pay${at}`))];
  const { shown } = read(extension, [top, ...moved, ...passed, bottom], [top, ...passed, ...moved, bottom]);
  expect(shown).toEqual(added(moved));
});

test.each([
  ["sql", (at) => `REVOKE ALL ON table_${at} FROM guest;`, "/*", "*/"],
  ["html", (at) => `<script src="guard_${at}.js"></script>`, "<!--", "-->"],
  ["hs", (at) => `checkPermission${at} user order`, "{-", "-}"],
  ["md", (at) => `Never push to branch number ${at}.`, "<!--", "-->"],
  ["md", (at) => `Never push to branch number ${at}.`, "```", "```"],
])("in .%s, lines that go into a comment are shown at both ends", (extension, line, open, close) => {
  const [moved, notes] = [many(3, line), many(8, (at) => `note ${at}`)];
  expect(read(extension, [...moved, open, ...notes, close], [open, ...notes, ...moved, close]).labels).toEqual([]);
});

test("a function that goes to a file that is built otherwise is shown", () => {
  const check = FUNCTIONS.go("check");
  const to = (header) => reading({ "a.go": [check, []], "b.go": [header, [...header, ...check]] }).shown;
  expect(to(["package a"])).toEqual([]);
  expect(to(["//go:build windows", "", "package a"])).toEqual(added(check));
});
