import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shop, withPull } from "../ship/shop.ts";
import { finding, lensScript } from "./lens-agent.ts";

const lines = (first) => `${first}\n${"same\n".repeat(30)}`;
const change = {
  files: { "a.txt": lines("total(net)"), "b.txt": "print(total(price))\n" },
  ...withPull({}, { "a.txt": lines("total(net, tax)") }),
};
const draftsOf = ({ home }) =>
  readdirSync(home, { recursive: true })
    .filter((path) => path.endsWith(".draft"))
    .map((path) => readFileSync(join(home, path), "utf8"))
    .map((text) => [JSON.parse(text.split("\n")[0]).target, text.slice(text.indexOf("\n") + 1)]);

test("evidence may be in any file but must be there, and what is serious is kept off the diff", async (t) => {
  const { fude, agent, writes } = await shop(t, change);
  const findings = [
    finding(1, "A caller passes no tax", { quote: "total(price)", quote_path: "b.txt" }),
    finding(1, "Old form", { quote: "-1 total(net)" }),
    finding(1, "Invented", { quote: "total(cost)", quote_path: "b.txt" }),
    finding(20, "Far below", { severity: "critical" }),
    finding(25, "Further down"),
    finding(1, "Unchanged file", { path: "./b.txt" }),
    finding(21, "Slight", { severity: "minor" }),
    finding(99, "Past the end"),
    finding(1, "No such file", { path: "../c.txt" }),
  ];
  const { command, calls } = await agent(lensScript([["for faults", { findings }]]));
  const result = await fude.json(["assist", "--agent", command]);
  expect(
    Object.fromEntries([...result.findings, ...result.dropped].map((one) => [one.title, one.on ?? one.reason])),
  ).toEqual({
    ...{ "A caller passes no tax": "line", "Old form": "line", Invented: "unverified", Slight: "off-diff" },
    ...{ "Far below": "file", "Further down": "file", "Unchanged file": "pr" },
    ...{ "Past the end": "unverified", "No such file": "unverified" },
  });
  expect(calls[0].prompt).toContain("Two\n\nBy hand.");
  expect(calls[1].items[0].lines).toContain("=== b.txt\n1 print(total(price))");
  const drafts = draftsOf(fude);
  const bodyOf = (test) => drafts.find(([target]) => test(target))[1];
  expect(bodyOf(({ anchor }) => anchor?.range)).toContain("See `b.txt:1`.");
  expect(bodyOf(({ anchor }) => anchor && !anchor.range)).toMatch(/at `a.txt:20`[\s\S]*at `a.txt:25`/);
  expect(bodyOf(({ kind }) => kind === "comment")).toContain("**Unchanged file** (major) at `b.txt:1`");
  await fude.json(["assist", "--agent", command]);
  expect([draftsOf(fude), writes()]).toEqual([drafts, []]);
});

test("outside a clone the agent gets the changed files, and is told so", async (t) => {
  const { fude, agent, pr } = await shop(t, change);
  const findings = [finding(1, "A caller", { quote: "total(price)", quote_path: "b.txt" })];
  const { command, calls } = await agent(lensScript([["for faults", { findings }]]));
  const result = await fude.json(["assist", pr.url, "--agent", command], { cwd: fude.outside });
  expect(result.findings).toMatchObject([{ proof: "b.txt:1" }]);
  expect(calls[0]).toMatchObject({
    files: [".fude", "a.txt"],
    prompt: expect.stringContaining("part of the repository"),
  });
});

test("--local needs no editor and no network, and a dry run starts no review", async (t) => {
  const { fude, github, agent, dir, git, write } = await shop(t);
  github.offline = true;
  write("a.txt", "two\n");
  const { command } = await agent(lensScript([["for faults", { findings: [finding(1, "Off by one")] }]]));
  const args = ["assist", "--local", "--agent", command];
  expect((await fude.json([...args, "--dry-run"])).jobs).toEqual([{ lens: "code", files: ["a.txt"] }]);
  expect(existsSync(join(dir, ".fude"))).toBe(false);
  expect((await fude.run(args, { terminal: true })).stdout).toMatch(
    /a\.txt:1\s+\*\*Off by one\*\* \(major\)\s+Because\.\s+Mend it/,
  );
  expect((await fude.json(args)).findings).toMatchObject([{ new: false }]);
  expect(git("status", "--porcelain")).toBe(" M a.txt");
});

test("the cli lens audits a command that nobody changed", async (t) => {
  const files = { "cli/main.py": "import sys\nname = input()\n", "cli/help.py": "usage\n", "client/x.py": "x\n" };
  const { fude, agent, dir } = await shop(t, { files });
  const findings = [finding(2, "It prompts", { path: "cli/main.py", kind: "no-prompts", severity: "optimization" })];
  const { command, calls } = await agent(lensScript([["serves an agent", { findings, met: ["layered-help"] }]]));
  const audit = (path) => ["assist", "--lens", "cli", "--audit", path, "--agent", command];
  const result = await fude.json(audit("."), { cwd: join(dir, "cli") });
  expect(result.findings).toMatchObject([{ path: "cli/main.py", line: 2, on: "line" }]);
  expect(result.scorecard.slice(0, 3).map(({ rating }) => rating)).toEqual(["optimization", "not assessed", "met"]);
  expect(calls[0].prompt.match(/^=== .*/gm)).toEqual(["=== cli/help.py", "=== cli/main.py"]);
  expect((await fude.run(audit("cl"))).code).toBe(3);
  expect((await fude.run(["assist", "--local", "--lens", "cli", "--agent", command])).stderr).toContain("--audit PATH");
});

test("the agent reads the change with its noise folded", async (t) => {
  const calls = (name) => Array.from({ length: 8 }, (_, at) => `step${at}(${name});\n`).join("");
  const marks = { ".gitattributes": "out.js linguist-generated\n" };
  const files = { ...marks, "a.js": calls("net"), "out.js": "old\n" };
  const { fude, agent } = await shop(t, { files, ...withPull({}, { "a.js": calls("gross"), "out.js": "new\n" }) });
  const scripted = await agent(lensScript([]));
  expect((await fude.json(["assist", "--agent", scripted.command])).skipped).toEqual(["out.js"]);
  expect(scripted.calls[0].prompt).toContain(
    "-1 step0(net);\n+1 step0(gross);\n~ `net` → `gross`, 7 more (14 lines)\n",
  );
});

test("a later run drafts another kind of finding on the same line, or a worse one, but no rewording", async (t) => {
  const { fude, agent } = await shop(t, change);
  let findings = [];
  const { command } = await agent(lensScript([["for faults", () => ({ findings })]]));
  const isNew = async (title, more) => {
    findings = [finding(1, title, more)];
    return (await fude.json(["assist", "--agent", command])).findings[0].new;
  };
  expect(await isNew("Off by one")).toBe(true);
  expect(await isNew("One too many", { severity: "minor" })).toBe(false);
  expect(await isNew("SQL injection", { kind: "security" })).toBe(true);
  expect(await isNew("It loses orders", { severity: "critical" })).toBe(true);
  // Saving a draft that is open for editing must not overwrite a finding that came meanwhile.
  expect(
    draftsOf(fude)
      .map(([{ source }]) => source)
      .sort(),
  ).toEqual(["code", "code 2", "code 3"]);
});

test("a lens's kinds may be written with a dash, and a local run names its base", async (t) => {
  const { fude, agent, write } = await shop(t, change);
  write(".git/tone.md", "Look at the tone.\n\n## Kinds\n\n- rude-words - what offends - at all\n");
  const { command } = await agent(
    lensScript([["the tone", { findings: [finding(1, "Curt", { kind: "rude-words" })] }]]),
  );
  const { stdout, stderr } = await fude.run(["assist", "--local", "--lens", ".git/tone.md", "--agent", command]);
  expect(JSON.parse(stdout).findings).toMatchObject([{ kind: "rude-words" }]);
  expect(stderr).toContain("its base is main.");
});
