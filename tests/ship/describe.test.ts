import fc from "fast-check";
import { expect, test } from "vitest";
import { describe } from "../../src/ship/describe.ts";
import { replaceSections } from "../../src/ship/markdown.ts";
import { tidyBody } from "../../src/ship/tidy.ts";
import { fitTitle } from "../../src/ship/title.ts";

/** Each commit is a message, or `[message, lines, path, author]`. */
function described(given, { recentTitles = [], branch = "feature", pr = undefined, ...options } = {}) {
  const rows = given.map((one) => [one].flat());
  const commits = rows.map(([message, , , author = "me"], at) => {
    const [subject, ...body] = message.split("\n");
    const parents = subject.startsWith("Merge") ? ["a", "b"] : ["a"];
    return { sha: String(at + 1).repeat(40), subject, body: body.join("\n").trim(), parents, author };
  });
  const files = rows.map(([, additions = 10, path = "src/cart/total.ts"]) => ({ path, additions, deletions: 0 }));
  const sizes = new Map(commits.map(({ sha }, at) => [sha, new Map([[files[at].path, files[at].additions]])]));
  return describe({ branch, base: "main", pr, changes: { commits, files }, sizes, recentTitles, user: "me" }, options);
}

test("fix-ups, merges, answers to review and what was taken back do not count", async () => {
  const noise = ["fixup! Add coupons", "Merge branch 'main'", "fix lint", "Address review comments", "wip"];
  const undone = [["Try a cache", 900], 'Revert "Try a cache"'];
  expect(await described(["Add coupons", ...noise, ...undone])).toEqual({
    title: "feat(cart): add coupons",
    body: "Add coupons.",
  });
});

test.each([
  ...["Run cargo fmt", "Satisfy `clippy`", "`cargo fmt`", "npm run format", "Fix typo in the parser", "Bump MSRV"],
  ...["Add changelog entry for dumps", "Minor updates", "improve patch", "Fixes for the review comments", "checkstyle"],
  ...["Remove debug statement", "Make the linter happy", "Update src/cart/total.ts", "Add a test for dumps"],
  ...["Rename `Order` to `ByteOrder`", "Change endianness from a boolean to an enum", "Reformat dumper", "Lint dumper"],
])("%s is neither the title nor in the body, however large", async (chore) => {
  const purpose = ["Support big endian dumps", 20];
  const expected = { title: "feat(cart): support big endian dumps", body: "Support big endian dumps." };
  expect(await described([purpose, [chore, 900]])).toEqual(expected);
});

test("what prepares for a change does not lead, and a branch of chores is called one", async () => {
  const prepared = ["Run cargo fmt", ["Add a test for unclosed tags", 90], ["Move tag handling to a function", 200]];
  expect((await described([...prepared, "Handle unclosed tags"])).body).toBe("Handle unclosed tags.");
  expect((await described(["Run cargo fmt", "Satisfy clippy"])).title).toBe("chore(cart): run cargo fmt");
  expect((await described(["Add logging", "Fix the tests"])).title).toBe("feat(cart): add logging");
  expect((await described(["Raise the time limit", "Add TruffleRuby"], { branch: "truffleruby" })).title).toContain(
    "Truffle",
  );
});

test.each([
  ["feat: resolve review comments from the sidebar", "fix: sidebar width", "resolve review comments from the sidebar"],
  ["fix: handle review comments without an author", "test: cover ghosts", "handle review comments without an author"],
  ["Fix log format", "Add a test for the timestamp", "log format"],
  ["Fix import errors", "Rename helper for clarity", "import errors"],
])("%s only sounds like a chore, and leads before %s", async (purpose, lesser, words) => {
  expect(
    (
      await described([
        [purpose, 40],
        [lesser, 3],
      ])
    ).title,
  ).toContain(words);
});

test("a short focus word counts as a whole word, and a numbered checklist is kept", async () => {
  const commits = [["Add builds", 90], "Add CSV", "Add a UI"];
  expect((await described(commits, { focus: "the csv" })).title).toContain("CSV");
  expect((await described(commits, { focus: "ui" })).title).toContain("UI");
  const template = { body: "## Type\n\n1. [ ] Bug fix" };
  expect((await described(["Add coupons"], { template })).body).toContain(template.body);
});

test("only the user's own words close an issue, and nothing skips the checks", async () => {
  const template = { body: "## Summary\n\n## Checklist\n\n- [ ] Link it, as in: Fixes #1. Add [ci skip] for docs" };
  const { title, body } = await described(
    [
      ["Add coupons [no ci]\n\nThe report said:\n\n> It closes #2\n\nFixes GH-3", 100],
      ["Add rebates, which resolves https://example.com/a/b/issues/4 too", 10, "rebates.ts", "someone"],
      "Address review feedback\n\n- Fixes GH-5",
    ],
    { template, pr: { body: "> fixes #6\n\nCloses #7" } },
  );
  expect(`${title}\n${body}`.match(/(close|fixe|resolve)s \S+|\[(no ci|ci skip)\]/gi)).toEqual([
    "Fixes GH-3",
    "Closes #7",
  ]);
});

test("a small fix to the branch's own work is no news, but another fix is", async () => {
  const { body } = await described([["feat: add coupons", 80], "fix: trim coupons", "fix: round totals once"]);
  expect(body).toBe("Add coupons. Round totals once.");
});

test.each([
  [["Fix rounding", "Add a cart", "Drop Node 16"], "Handle empty carts"],
  [["api: fix rounding", "ui: add a cart", "core: drop it"], "cart: handle empty carts"],
  [["fix: rounding", "feat: a cart", "chore: bump"], "fix: handle empty carts"],
  [["[SHOP-1] Fix it", "[SHOP-2] Add it", "[SHOP-3] Drop it"], "[SHOP-77] Handle empty carts"],
  [[], "fix(cart): handle empty carts"],
])("after %j the title is %s", async (recentTitles, title) => {
  expect((await described(["Handled empty carts."], { recentTitles, branch: "shop-77-empty" })).title).toBe(title);
});

test("a break is marked in the title and explained in the body", async () => {
  const { title, body } = await described([
    ["feat: add coupons", 90],
    "refactor: drop rebates\n\nBREAKING CHANGE: `rebate()` is gone.",
  ]);
  expect(title).toBe("feat(cart)!: add coupons");
  expect(body).toContain("**Breaking:** `rebate()` is gone.");
});

test("the size sets the depth, lines are unwrapped, and trailers go", async () => {
  const why = "Customers keep asking for a discount that they can type in, and\nsupport grants each by hand.";
  const message = `feat: add coupons\n\n${why}\n\nSecond.\n\nThird. ${"More. ".repeat(80)}\n\nFixes #12\nSigned-off-by: author <a@example.com>`;
  const unwrapped = why.replace("\n", " ");
  expect((await described([[message, 5]])).body).toBe(`${unwrapped}\n\nFixes #12`);
  expect((await described([[message, 200]])).body).toBe(`${unwrapped}\n\nSecond.\n\nFixes #12`);
  const { body } = await described([[message, 900], "perf: index the codes", "test: cover expiry"]);
  expect(body.match(/^## .*/gm)).toEqual(["## Summary", "## Other changes", "## Tests"]);
  expect(body).not.toContain("Signed-off");
});

test("focus words choose the lead", async () => {
  const { title } = await described([["feat: add coupons", 90], "fix: round totals once"], { focus: "the totals" });
  expect(title).toBe("fix(cart): round totals once");
});

test("a template keeps what can be filled and its unticked checklist, and nothing is invented", async () => {
  const body = `## What\n\n<!-- Say it. -->\n\n## How was it tested?\n\nDescribe your tests.\n\n## Related issues\n\nFixes #\n\n## Checklist\n\n- [ ] Docs\n`;
  expect((await described(["Add coupons (closes #7)"], { template: { body } })).body).toBe(
    "## What\n\nAdd coupons.\n\n## Related issues\n\nCloses #7\n\n## Checklist\n\n- [ ] Docs",
  );
});

test("media sections are kept as they are and the footer is added once, however often it runs", async () => {
  const shots = "### Screenshots\r\n\r\n![a](a.png)\r\n\r\n\r\n#### Dark\r\n<img src='b.png'>";
  let pr = { body: `Old.\r\n\r\n## Demo\r\n\r\nSoon.\r\n\r\n## More\r\n\r\n${shots}` };
  for (let run = 0; run < 3; run++) pr = await described(["Add coupons"], { pr, footer: "Made with fude" });
  expect(pr.body).toBe(`Add coupons.\n\n${shots}\n\n<!-- footer -->\n\nMade with fude`);
});

test("a new description still closes what the old one closed", async () => {
  const pr = { body: "Closes #3, and fixes #4. <!-- Such as: Fixes #123 -->" };
  expect((await described(["Add coupons\n\nResolves #4"], { pr })).body).toBe(
    "Add coupons.\n\nResolves #4\n\nCloses #3",
  );
});

test("whoever wrote it, there is no empty section, commit list or item starting with #1, and it ends by 150 lines", () => {
  const commits = [{ sha: "abcdef1".padEnd(40, "0"), subject: "Add it" }];
  const code = "```\n## Empty\n- #1 stays\n```";
  const body = `Lead.\n\n## Commits\n\n- abcdef1 Add it\n\n## Risks\n\nN/A\n\n## Steps\n\n- #1 first\n- #123 is related\n\n${code}`;
  expect(tidyBody(body, { commits })).toBe(`Lead.\n\n## Steps\n\n- first\n- See #123 is related\n\n${code}`);
  const long = tidyBody(`${"Words.\n\n".repeat(400)}Fixes #3`, { commits, closes: new Set(["#3"]) }).split("\n");
  expect([long.length, long.at(-1)]).toEqual([151, "Fixes #3"]);
});

test("a title is always under 72 characters", () => {
  const titles = fc.array(fc.string({ unit: "grapheme", maxLength: 30 }), { maxLength: 20, size: "max" });
  fc.assert(
    fc.property(titles, (words) => [...fitTitle(words.join(" "))].length < 72),
    { seed: 1 },
  );
});

test("replacing a section changes no other byte, and a heading in code is none", () => {
  const [before, after] = [
    "Intro  \r\n\r\n```\r\n## Demo\r\n```\r\n\r\n",
    "\r\n\r\n## Notes\r\n\r\n* kept\r\n\r\n[a]: http://a\r\n",
  ];
  const body = `${before}## Demo\r\n\r\nold\r\n\r\n### Part\r\n\r\nolder${after}`;
  expect(replaceSections(body, /^demo$/i, "## Demo\n\nnew")).toBe(`${before}## Demo\n\nnew${after}`);
});

test.each(["> ", "- ", "<!--"])("a description of 15,000 times %j is still read", async (piece) => {
  const pr = { body: `Closes #3\n\n${piece.repeat(15_000)}x` };
  expect((await described(["Add coupons"], { pr })).body).toBe("Add coupons.\n\nCloses #3");
});
