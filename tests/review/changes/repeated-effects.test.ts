// Replacements that are made many times, and are still no rename.
import { expect, test } from "vitest";
import { many, reading } from "./diffs.ts";

/** Six lines that differ alike. `N` makes each its own. */
const sixOf = (old, fresh) => [old, fresh].map((line) => many(6, (at) => line.replaceAll("N", "abcdef"[at])));

test.each([
  ["a.js", "retry_N(3);", "retry_N(30);"],
  ["a.js", "verify_N(true);", "verify_N(false);"],
  ["a.js", "if (N < limit) stop();", "if (N <= limit) stop();"],
  ["a.js", "if (N && admin) go();", "if (N || admin) go();"],
  ["a.js", "go(ready && (N || admin));", "go(ready && N || admin);"],
  ["a.js", "go(check(N), user);", "go(check(N, user));"],
  ["a.js", "html = escape(N);", "html = N;"],
  ["a.js", "rows(N).forUser();", "rows(N);"],
  ["a.js", "load(N, user);", "load(N);"],
  ["a.js", "if (valid(N)) go();", "if (!valid(N)) go();"],
  ["a.js", "N = await check(order);", "N = check(order);"],
  ["a.js", "N = user.role;", "N = user?.role;"],
  ["a.js", "N = last(items);", "N = last(items) - 1;"],
  ["a.js", "send(N, order);", "send(N, order, null);"],
  ["a.js", "if (N) break;", "if (N) continue;"],
  ["a.js", 'allow(N, "admin");', 'allow(N, "guest");'],
  ["a.js", 'get("https://example.com/N");', 'get("http://example.com/N");'],
  ["a.js", "send(N);", 'send(N, "force");'],
  ["a.js", "N = sha256(secret);", "N = sha1(secret);"],
  ["a.js", "if (isAdmin) N();", "if (is\u0410dmin) N();"],
  ["a.jsx", "N = <p>You may enter</p>;", "N = <p>You cannot enter</p>;"],
  ["a.py", "fetch(N, verify=True)", "fetch(N, verify=False)"],
  ["a.py", "N = user and admin", "N = user or admin"],
  ["a.py", "N = user in admins", "N = user not in admins"],
  ["a.rb", "N if admin", "N unless admin"],
  ["a.lua", "local N = limit", "local N = nil"],
  ["a.go", "\tdefer unlock(N)", "\tunlock(N)"],
  ["a.rs", "let N = save(order)?;", "let N = save(order);"],
  ["a.c", "N = mode | 0600;", "N = mode | 0666;"],
  ["a.sh", "cp -i N out", "cp -f N out"],
  ["a.css", ".N { display: block }", ".N { display: flex }"],
  ["a.yml", "N: read", "N: write"],
  ["a.toml", 'N = "deny"', 'N = "allow"'],
  ["a.json", '"N": "error",', '"N": "warn",'],
  ["a.ini", "N = strict", "N = lax"],
  ["a.ex", 'allow(N, "admin")', 'allow(N, "guest")'],
  ["a.sql", "UPDATE N SET paid = TRUE;", "UPDATE N SET paid = FALSE;"],
  ["a.md", "N is tried 3 times.", "N is tried 30 times."],
])("%s: %j → %j is shown each time", (path, old, fresh) => {
  expect(reading({ [path]: sixOf(old, fresh) }).labels).toEqual([]);
});

test.each([
  ["3", "30"],
  ["strict", "lax"],
])("%s → %s in prose, comments or another language does not fold it in code", (old, fresh) => {
  const line = (value) => `const maxAttempts = ${value};`;
  const comments = sixOf(`// N is ${old}.`, `// N is ${fresh}.`);
  const { shown } = reading({
    "README.md": sixOf(`N is ${old}.`, `N is ${fresh}.`),
    "a.py": sixOf(`N(${old})`, `N(${fresh})`),
    "b.js": [
      [...comments[0], "", line(old)],
      [...comments[1], "", line(fresh)],
    ],
  });
  expect(shown).toContain(`+${line(fresh)}`);
});

const renamed = (path, old, fresh) => {
  const within = sixOf("use(pen_N);", "use(ink_N);");
  const code = sixOf("N(pen);", "N(ink);").map((lines, side) => [...lines, ...within[side]]);
  return reading({ "a.js": code, [path]: [old, fresh] });
};

test("comments, strings and settings fold where they follow a rename", () => {
  expect(renamed("b.js", ["// The pen."], ["// The ink."]).shown).toHaveLength(4);
  expect(renamed("b.js", ...sixOf('N("pen");', 'N("ink");')).labels).toContain("`pen` → `ink` in strings, 5 more");
  expect(renamed("b.yml", ...sixOf("N: pen", "N: ink")).labels).toContain("`pen` → `ink` in values, 5 more");
});

test.each([
  ["draw(penWidth, penHeight);", "draw(inkWidth, penHeight);"],
  ["draw(penWidth, PEN_SIZE);", "draw(inkWidth, PEN_SIZE);"],
  ["draw(pen, getPen());", "draw(ink, getPen());"],
  ["draw(penWidth, pen);", "draw(inkWidth, pen);"],
])("a rename that missed a name on its line is shown: %j → %j", (old, fresh) => {
  expect(renamed("b.js", [old], [fresh]).shown).toContain(`+${fresh}`);
});

test("a name that only has the same letters is not missed", () => {
  expect(renamed("b.js", ["open(penWidth);"], ["open(inkWidth);"]).shown).toHaveLength(4);
});

test("a change to a name that the file already had is no rename", () => {
  const lines = sixOf("if (isAdmin) N();", "if (isGuest) N();");
  expect(reading({ "a.js": lines }).labels).toHaveLength(1);
  expect(reading({ "a.js": lines.map((all) => ["let isAdmin, isGuest;", ...all]) }).labels).toEqual([]);
});

test.each(["\u{e0041}", "\ufe0f", "\u200d", "\u2028", "\u3164", "\u202e", "\r"])(
  "a line with %j is never folded",
  (hidden) => {
    expect(reading({ "a.js": sixOf("N(isAdmin);", `N(isAdmin${hidden});`) }).labels).toEqual([]);
    expect(reading({ "AGENTS.md": sixOf("Do N now", `Do N now${hidden}.`) }).labels).toEqual([]);
    expect(reading({ "a.js": sixOf(`N(); // a${hidden}b`, `  N(); // a${hidden}b`) }).labels).toEqual([]);
  },
);
