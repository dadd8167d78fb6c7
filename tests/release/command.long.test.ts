import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.ts";
import { judging } from "../agent/scripted-agent.ts";
import { finding, lensScript } from "../assist/lens-agent.ts";
import { startLocalReview } from "../cli/local-review.ts";
import { numbered } from "../cli/small-pull.ts";
import { fixingPlace } from "../feedback/fixers.ts";
import { shop } from "../ship/shop.ts";
import { keysOf, lostSince, RELEASES, releasesSince } from "./releases.ts";

function flagsOf(command, name = "fude"): string[] {
  const spelled = ({ short, long, required, mandatory }) =>
    [short, long].filter(Boolean).flatMap((flag) => {
      const usage = `${name} ${flag}${required ? " VALUE" : ""}`;
      return mandatory ? [usage] : [usage, `${usage} is optional`];
    });
  return [
    name,
    ...command.registeredArguments.map(({ variadic }, at) => `${name} argument ${at + 1}${variadic ? "..." : ""}`),
    ...command.options.flatMap(spelled),
    ...command.commands.flatMap((child) => flagsOf(child, `${name} ${child.name()}`)),
  ];
}

/** A PR of the user's own that changes three lines, and a `run` that notes each exit code and JSON key. */
async function transcript(context) {
  const world = await shop(context, {
    files: { "a.txt": numbered() },
    branch: "feature",
    prepare(repo) {
      repo.commit("feature", { "a.txt": numbered({ 5: "five", 18: "eighteen", 30: "thirty" }) });
      return { pr: repo.openPull({ head: "feature", author: "reviewer", title: "Spell numbers", body: "By hand." }) };
    },
  });
  const facts = [];
  /** Words in capitals stand for the `values` of those names. */
  async function run(line: string, values = {}, options = {}) {
    const { code, stdout } = await world.fude.run(
      line.split(" ").map((word) => String(values[word] ?? word)),
      options,
    );
    const printed = stdout.split("\n").flatMap((json) => (json ? [JSON.parse(json)] : []));
    facts.push(`${line}: exit ${code}`, ...printed.flatMap((json) => keysOf(json, `${line}: `)));
    return printed[0];
  }
  return { ...world, run, facts };
}

const SCRIPTS = {
  async reviewing({ run, pr }) {
    const replies = [{ author: "reviewer", body: "So." }];
    const THREAD = pr.addThread({ path: "a.txt", line: 5, body: "Why?", replies }).id;
    pr.addReview({ state: "APPROVED", body: "Fine." });
    await run("comments reply --thread-id THREAD --body Because --dry-run", { THREAD });
    await run("comments reply --thread-id THREAD --body Because", { THREAD });
    await run("threads resolve --thread-id THREAD", { THREAD });
    await run("threads list");
    await run("threads unresolve --thread-id THREAD", { THREAD });
    await run("review view --include-comment-node-id");
    const REVIEW = (await run("review start")).id;
    await run("review add-comment --path a.txt --start-line 4 --line 5 --body First --dry-run");
    await run("review add-comment --path a.txt --start-line 4 --line 5 --body First");
    await run("review --add-comment --review-id REVIEW --path a.txt --line 30 --side LEFT --body Second", { REVIEW });
    const COMMENT = (await run("review preview")).comments[0].id;
    await run("review edit-comment --comment-id COMMENT --body Third", { COMMENT });
    await run("review delete-comment --comment-id COMMENT", { COMMENT });
    await run("review submit --event APPROVE");
    await run("review submit --event COMMENT --body Done");
    await run("review edit --review-id REVIEW --body Finished", { REVIEW });
  },

  async failing({ run, github, pr }) {
    await run("review view 99");
    await run("review add-comment --path a.txt --line 12 --body Outside");
    await run("feedback list --no-such-flag");
    await run("feedback list 99");
    await run("feedback finish --yes");
    await run("local list");
    await run("feedback list --json", {}, { env: { GH_ENTERPRISE_TOKEN: "wrong" } });
    pr.addThread({ path: "a.txt", line: 5, body: "Rename this." });
    await run("feedback plan");
    pr.addThread({ author: "reviewer", path: "a.txt", line: 5, body: "A draft.", pending: true });
    await run("feedback finish --yes --json");
    github.offline = true;
    await run("feedback list --limit 1");
  },

  async local({ run, dir }) {
    const local = await startLocalReview(dir);
    const THREAD = await local.comment("a.txt", 5, "Why?");
    await run("local comment --path a.txt --start-line 4 --line 5 --body Note --dry-run");
    await run("local comment --path a.txt --start-line 4 --line 5 --body Note");
    await run("local reply --thread-id THREAD --body Because", { THREAD });
    await run("local resolve --thread-id THREAD", { THREAD });
    await run("local list");
    await run("local watch --after 0 --once");
  },

  async feedback({ run, pr, agent }) {
    pr.addThread({ path: "a.txt", line: 5, body: "Rename this." });
    pr.addThread({ author: "coderabbitai[bot]", path: "a.txt", line: 18, body: "```suggestion\neighteen\n```" });
    await run("feedback list");
    await run("feedback sweep --dry-run");
    await run("feedback sweep --yes");
    await run("feedback plan");
    const AGENT = (await agent(fixingPlace)).command;
    await run("feedback fix --agent AGENT --dry-run", { AGENT });
    await run("feedback fix --agent AGENT --yes --validate true", { AGENT });
    await run("feedback finish --dry-run");
    await run("feedback finish --yes --report --validate true");
  },

  async agents({ run, agent, write }) {
    write("rubric.md", "Is it long?\n\n## Fields\n\n- long (boolean): whether it is\n");
    write("items.json", '["a", "skip"]');
    const JUDGE = (await agent(judging(({ text }) => (text === "skip" ? undefined : { long: false })))).command;
    await run("judge --rubric rubric.md --items items.json --agent JUDGE", { JUDGE });
    const findings = [finding(5, "Off by one", { start_line: 4 }), finding(30, "A guess")];
    const AGENT = (await agent(lensScript([["for faults", { findings }]], { "A guess": { confidence: 1 } }))).command;
    await run("assist --lens code --agent AGENT --dry-run", { AGENT });
    await run("assist --lens code --agent AGENT", { AGENT });
  },

  async shipping({ run, write, git, fude, github }) {
    await run("pr describe");
    write("b.txt", "two\n");
    await run("pr ship b.txt -m Count --dry-run");
    await run("pr ship b.txt -m Count --yes --title Counting --body Counts");
    git("switch", "main");
    write("b.txt", "three\n");
    await run("pr ship b.txt -m Recount --yes --draft");
    writeFileSync(join(fude.outside, "demo.mp4"), "\0\0\0\x18ftypisom");
    const outside = { cwd: fude.outside };
    await run("pr demo demo.mp4 --record-only", {}, outside);
    await run("pr demo 1 demo.mp4 -R acme/shop --dry-run", {}, outside);
    await run("pr demo 1 demo.mp4 -R acme/shop --yes --json", {}, outside);
    // The stand-in plays github.com, which alone takes uploads.
    const env = { GH_HOST: "github.com", GH_TOKEN: github.token("reviewer") };
    await run("pr demo 1 demo.mp4 -R acme/shop --yes", {}, { ...outside, env });
  },
};

describe.each(RELEASES)("the command of %s", (release) => {
  test("keeps its subcommands, arguments and flags", async () => {
    expect(await lostSince(release, "flags", flagsOf(createProgram()))).toEqual([]);
  });

  test.for(Object.keys(SCRIPTS))("keeps its exit codes and JSON keys: %s", async (name, context) => {
    const world = await transcript(context);
    await SCRIPTS[name](world);
    expect(await lostSince(release, `output-${name}`, world.facts)).toEqual([]);
  });
});

test.for(releasesSince("7c0f738"))("changes, inbox and status of %s keep their JSON keys", async (release, context) => {
  const { run, facts, repo, pr, git, write } = await transcript(context);
  repo.protect("main", { checks: ["deploy"] });
  pr.addCheck({ name: "test" });
  await run("changes");
  await run("changes 1 --all -U 1");
  await run("changes no-such..range");
  write("package-lock.json", "{}\n");
  write("moved.txt", numbered());
  git("add", ".");
  git("commit", "-m", "Add");
  git("mv", "a.txt", "renamed.txt");
  write("package-lock.json", "{ }\n");
  git("commit", "-am", "Rename");
  await run("changes HEAD~..HEAD");
  await run("changes main...HEAD --show generated");
  await run("inbox --cached");
  await run("inbox --search org:acme");
  await run("pr status");
  expect(await lostSince(release, "output-reading", facts)).toEqual([]);
});
