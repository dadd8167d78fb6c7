import { writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { git } from "../../github/git/run.ts";
import { startGitHub } from "../../github/index.ts";
import { createSample } from "../../github/sample.ts";
import { fudeAt } from "../fude.ts";

let [github, sample, fude] = [];
const RANGE = "origin/main...HEAD";
const fileIn = ({ files }, path) => files.find((file) => file.path === path);
const kindsIn = ({ files }) => [...new Set(files.flatMap(({ parts }) => parts.map(({ kind }) => kind)))].sort();

beforeAll(async () => {
  github = await startGitHub();
  sample = createSample(github);
  fude = fudeAt(github, { cwd: sample.dir });
});
afterAll(() => github.close());

test("a PR's JSON counts lines as git does, and shows the edit in the moved function", async () => {
  const result = await fude.json(["changes"]);
  const counts = git(sample.dir, ["diff", "-M", "--shortstat", RANGE]).match(/\d+/g).map(Number);
  expect([result.files.length, result.lines]).toEqual([counts[0], counts[1] + counts[2]]);
  expect(result.to_read).toBe(result.files.reduce((sum, file) => sum + file.to_read, 0));
  expect(fileIn(result, "src/tax/vat.ts")).toMatchObject({
    status: "added",
    lines: 17,
    to_read: 1,
    parts: [
      { kind: "moved", side: "RIGHT", start_line: 1, line: 11, label: "Moved from src/tax/invoice.ts:6" },
      { kind: "change", start_line: 12, line: 12, counterpart: { side: "LEFT", start_line: 17, line: 17 } },
      { kind: "moved", start_line: 13, line: 17 },
    ],
  });
  expect(fileIn(result, "package-lock.json").to_read).toBe(0);
  expect(fileIn(result, "test/invoice.test.ts").to_read).toBe(0);
  expect(fileIn(result, "src/pricing/money.ts").old_path).toBe("src/util/currency.ts");
});

test("a PR without a clone, and a range without GitHub, give the same", async () => {
  const expected = await fude.json(["changes", String(sample.pr.number)]);
  expect(await fude.json(["changes", sample.pr.url], { cwd: fude.outside })).toEqual(expected);

  const dir = sample.repo.clone({ branch: "discount-codes" });
  const base = git(dir, ["rev-parse", "origin/main"]);
  git(dir, ["remote", "remove", "origin"]);
  const requests = github.requests.length;
  const env = { GH_TOKEN: "", GITHUB_TOKEN: "", GH_ENTERPRISE_TOKEN: "" };
  expect(await fude.json(["changes", `${base}..`], { cwd: `${dir}/src`, env })).toEqual(expected);
  expect(github.requests).toHaveLength(requests);
});

test("--show turns kinds off, and --all turns all off", async () => {
  expect(kindsIn(await fude.json(["changes", RANGE]))).toEqual(["change", "generated", "moved", "repeat"]);
  expect(kindsIn(await fude.json(["changes", RANGE, "--show", "moved,Repeat"]))).toEqual(["change", "generated"]);
  const all = await fude.json(["changes", RANGE, "--all"]);
  expect(all.to_read).toBe(all.lines);
});

test("the text is plain in a pipe, and coloured on a terminal unless NO_COLOR is set", async () => {
  const { stdout } = await fude.run(["changes", "HEAD~5..HEAD~4", "--text"]);
  await expect(stdout).toMatchFileSnapshot("sample.txt");
  const onTerminal = async (env) => (await fude.run(["changes", RANGE], { terminal: true, env })).stdout;
  const colours = { TERM: "xterm-256color", CI: undefined };
  expect(await onTerminal(colours)).toContain("\x1b[32;7mfloor\x1b[m");
  expect(await onTerminal({ ...colours, NO_COLOR: "1" })).toContain("+   const tax = Math.floor(");
});

test("what no line shows is said, and nothing in a file reaches the terminal as a command", async () => {
  const repo = github.createRepo("acme/odd", {
    "run.js": "f(a,b)\n",
    "crlf.txt": "a\nb\n",
    "p.png": "\0a",
    "bom.c": "a\n",
  });
  repo.commit("odd", {
    "run.js": { content: "f(a, b)", mode: "100755" },
    "crlf.txt": "a\r\nb\r\n",
    "p.png": "\0b",
    "bom.c": "\ufeffa\n",
    "e\x1b[2J.txt": "\x1b]0;title\x07 \r over\u202e\n",
  });
  const options = { cwd: repo.clone({ branch: "odd" }) };
  const result = await fude.json(["changes", "HEAD~..HEAD"], options);
  expect(fileIn(result, "run.js")).toMatchObject({ to_read: 0, notes: ["Made executable", "Final newline removed"] });
  expect(fileIn(result, "crlf.txt")).toMatchObject({ lines: 4, notes: ["Line endings: LF → CRLF"] });
  expect(fileIn(result, "bom.c").notes).toEqual(["Only the encoding changed"]);
  expect(fileIn(result, "p.png")).toMatchObject({ lines: 0, problem: "is a binary file", parts: [] });
  const { stdout } = await fude.run(["changes", "HEAD~..HEAD", "--text"], options);
  expect(stdout).toMatch(/p\.png is a binary file[\s\S]*Made executable/);
  expect(stdout.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
});

test.each([
  [["nope..HEAD"], 3, '"nope" is not a commit here'],
  [["a..b..c"], 2, "is not a range"],
  [["main"], 2, "neither a pull request nor a range"],
  [[RANGE, "--pr", "1"], 2, "leave out --pr"],
  [[RANGE, "--show", "all"], 2, "generated, format, moved, repeat"],
  [["--", "--output=x..HEAD"], 3, "is not a commit here"],
])("changes %j is refused in one line", async (args, code, message) => {
  const result = await fude.run(["changes", ...args]);
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).toMatch(/^fude: .+\n$/);
});

test("--order reading lists the same files by role, each with its reason", async () => {
  const [plain, read] = [
    await fude.json(["changes", RANGE]),
    await fude.json(["changes", RANGE, "--order", "reading"]),
  ];
  const paths = ({ files }) => files.map(({ path }) => path);
  expect(paths(plain)).toEqual(git(sample.dir, ["diff", "-M", "--name-only", RANGE]).split("\n"));
  expect(paths(await fude.json(["changes", RANGE, "--order", "path"]))).toEqual(paths(plain));
  expect(paths(read).sort()).toEqual(paths(plain).sort());
  expect([...new Set(read.files.map(({ role }) => role))]).toEqual(["source", "test", "docs", "generated"]);
  expect(read.files[0].reason).toMatch(/^defines \w+ for \w+\.ts$/);
});

test("diff.orderFile gives git's own order, and a missing one is an error", async () => {
  const cwd = sample.repo.clone({ branch: "discount-codes" });
  writeFileSync(`${cwd}/.order`, "# First\n\n*.md\nsrc/t[a-c]x\n*/mone?.t\\s\n[!s]*.ts\n");
  git(cwd, ["config", "diff.orderFile", ".order"]);
  const { files } = await fude.json(["changes", RANGE, "--order", "reading"], { cwd: `${cwd}/src` });
  expect(files.map(({ path }) => path)).toEqual(git(cwd, ["diff", "-M", "--name-only", RANGE]).split("\n"));
  expect(files[0].reason).toBe("diff.orderFile has *.md");

  git(cwd, ["config", "diff.orderFile", "nowhere"]);
  expect((await fude.run(["changes", RANGE, "--order", "reading"], { cwd })).stderr).toContain(
    "unset git's diff.orderFile",
  );
});
