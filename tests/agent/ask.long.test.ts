import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import * as z from "zod/mini";
import { askAgent } from "../../src/agent/ask.ts";
import { resolveAgent } from "../../src/agent/resolve.ts";
import { isRunning } from "./processes.ts";
import { act } from "./scripted-agent.ts";
import { withAgent } from "./with-agent.ts";

const schema = z.object({ verdict: z.enum(["fixed", "replied"]), note: z.optional(z.string()) });
const question = { prompt: "Décide.", schema, access: "read-only" } as const;
const answer = { verdict: "fixed" };

/** A killed process that nobody has reaped yet is a zombie, and counts as gone. */
async function hangingAgent(behaviour = { hang: true }) {
  const scripted = await withAgent(() => act({ ...behaviour, childPidFile }));
  const childPidFile = join(scripted.folder, "child");
  const child = () => existsSync(childPidFile) && readFileSync(childPidFile, "utf8");
  return {
    ...scripted,
    started: () => expect.poll(child).toBeTruthy(),
    allGone: () => expect.poll(() => [scripted.calls[0].pid, child()].filter(isRunning)).toEqual([]),
  };
}

describe.each([
  [
    "claude",
    "--tools Read,Grep,Glob --permission-mode dontAsk",
    "--tools Read,Grep,Glob,Edit,Write --permission-mode dontAsk",
  ],
  ["codex", '{"."="read"}', '{"."="write"}'],
  ["gemini", "--approval-mode default", "--approval-mode auto_edit"],
  [undefined, "", ""],
])("preset %s", (preset, readFlags, editFlags) => {
  it("answers from an empty folder, which is then removed", async () => {
    const { agent, calls } = await withAgent([["Décide.", { ...answer, note: null }]], { preset });
    expect(await askAgent(agent, question)).toEqual(answer);
    expect(calls).toMatchObject([{ files: [], prompt: expect.stringContaining('"enum":["fixed","replied"]') }]);
    expect(calls[0].args.join(" ")).toContain(readFlags);
    expect(existsSync(calls[0].cwd)).toBe(false);
  });

  it("edits the folder that it is given", async () => {
    const { agent, calls, folder } = await withAgent(() => act({ answer, edit: { "src/a.ts": "new" } }), { preset });
    const work = join(folder, "work");
    mkdirSync(work);
    await askAgent(agent, { ...question, access: { edit: work } });
    expect(readFileSync(join(work, "src/a.ts"), "utf8")).toBe("new");
    expect(calls[0].args.join(" ")).toContain(editFlags);
  });

  it("passes on the program's error, without a retry", async () => {
    const { agent, calls } = await withAgent(() => act({ error: "Not logged in" }), { preset });
    await expect(askAgent(agent, question)).rejects.toThrow(/failed \(.*Not logged in\)/);
    expect(calls).toHaveLength(1);
  });
});

it("gives codex a strict schema and the user's own arguments", async () => {
  const { agent, calls } = await withAgent(() => answer, { env: { FUDE_AGENT: "codex -m small" } });
  await askAgent(agent, question);
  expect(calls[0].args.slice(0, 3)).toEqual(["exec", "-m", "small"]);
  expect(calls[0].schemaFile).toMatchObject({
    required: ["verdict", "note"],
    additionalProperties: false,
    properties: { note: { anyOf: [{ type: "string" }, { type: "null" }] } },
  });
});

it.each(['[info] start {\n{"log":1}\n{"verdict":"fixed"}\nDone :}', 'Here: {"verdict":"fixed","x":"}\\""} Bye'])(
  "finds the answer in %j",
  async (say) => {
    const { agent } = await withAgent(() => act({ say }));
    expect(await askAgent(agent, question)).toEqual(answer);
  },
);

it("asks once more after a bad answer, saying what was wrong", async () => {
  const { agent, calls } = await withAgent((_, index) => (index === 0 ? { verdict: "maybe" } : answer));
  expect(await askAgent(agent, question)).toEqual(answer);
  expect(calls[1].prompt).toMatch(/verdict: Invalid option/);
});

it("gives up on rubbish in one clean line", async () => {
  const { agent, calls } = await withAgent(() => act({ stdout: "\x1b[31mno\nidea\x07" }), { preset: "claude" });
  await expect(askAgent(agent, question)).rejects.toThrow("unusable answer twice (no JSON answer in: no idea)");
  expect(calls).toHaveLength(2);
});

it("names a missing program, and survives one that never reads its prompt", async () => {
  await expect(askAgent(resolveAgent("no-such-agent", process.env), question)).rejects.toMatchObject({
    kind: "usage",
    message: expect.stringContaining("no-such-agent: it was not found"),
  });
  const long = { ...question, prompt: "x".repeat(1 << 20) };
  await expect(askAgent(resolveAgent("false", process.env), long)).rejects.toThrow(/exit 1/);
});

it("keeps GitHub tokens and the editor's socket from the agent", async () => {
  const hidden = {
    GH_TOKEN: "made-up-token-value",
    GITHUB_ENTERPRISE_TOKEN: "x",
    HOMEBREW_GITHUB_API_TOKEN: "y",
    COPY: "Bearer made-up-token-value",
    OTHER: `ghp_${"a".repeat(36)}`,
    NVIM: "editor-socket",
  };
  const { agent, calls } = await withAgent(() => answer, { env: { ...hidden, MODEL_API_KEY: "kept" } });
  await askAgent(agent, question);
  expect(Object.keys(hidden).filter((name) => name in calls[0].env)).toEqual([]);
  expect(calls[0].env.MODEL_API_KEY).toBe("kept");
});

it("stops an agent that floods", async () => {
  const { agent } = await withAgent(() => act({ flood: true }));
  await expect(askAgent(agent, question)).rejects.toThrow(/more than 10 MB/);
});

it("stops an agent that hangs, after FUDE_AGENT_TIMEOUT", async () => {
  const { agent } = await withAgent(() => act({ hang: true }), { env: { FUDE_AGENT_TIMEOUT: "0.3" } });
  await expect(askAgent(agent, { ...question, timeoutMs: 600_000 })).rejects.toThrow(/no answer within 0.3 s/);
});

it("kills the agent and its children on cancel", async () => {
  const { agent, started, allGone } = await hangingAgent();
  const cancel = new AbortController();
  const asked = askAgent(agent, { ...question, signal: cancel.signal });
  await started();
  cancel.abort();
  await expect(asked).rejects.toBe(cancel.signal.reason);
  await allGone();
});

it("does not wait for, or leave, a child that outlives the agent", async () => {
  const { agent, allGone } = await hangingAgent({ answer });
  expect(await askAgent(agent, question)).toEqual(answer);
  await allGone();
});

it("leaves nothing behind when our own process is killed", async () => {
  const { env, calls, started, allGone } = await hangingAgent();
  const script = `
    import * as z from "zod/mini";
    import { askAgent } from "./src/agent/ask.ts";
    import { resolveAgent } from "./src/agent/resolve.ts";
    await askAgent(resolveAgent(undefined, process.env), { prompt: "", schema: z.object({}), access: "read-only" });`;
  const ours = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script], { env: env() });
  onTestFinished(() => void ours.kill("SIGKILL"));
  await started();
  ours.kill("SIGKILL");
  await allGone();
  await expect.poll(() => existsSync(calls[0].cwd)).toBe(false);
});

it("caps parallel runs, and a cancelled wait never starts", async () => {
  const release = [];
  const held = () => new Promise((resolve) => release.push(() => resolve(answer)));
  const { agent, calls } = await withAgent(held, { env: { FUDE_AGENT_JOBS: "2" } });
  const cancel = new AbortController();
  const ask = (prompt, signal = undefined) => askAgent(agent, { ...question, prompt, signal });
  const asked = [ask("early"), ask("early"), ask("never", cancel.signal).catch(() => "cancelled"), ask("late")];
  await expect.poll(() => release.length).toBe(2);
  cancel.abort();
  expect(await asked[2]).toBe("cancelled");
  release[0]();
  await expect.poll(() => release.length).toBe(3);
  for (const next of release) next();
  await Promise.all(asked);
  expect(calls.map(({ prompt }) => prompt.split("\n")[0])).toEqual(["early", "early", "late"]);
});
