import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** One run of the agent, as the real child process saw it. */
export interface Call {
  program: string;
  args: string[];
  prompt: string;
  cwd: string;
  /** What was in `cwd` at the start. */
  files: string[];
  env: Record<string, string>;
  pid: number;
  /** The content of codex's `--output-schema` file. */
  schemaFile?: unknown;
  /** The items of a judging prompt, each with its `item_id`. */
  items: ({ item_id: string } & Record<string, unknown>)[];
}

interface Behaviour {
  /** Printed in the program's own output format. */
  answer?: unknown;
  /** The model's words in place of a JSON answer, in the program's own output format. */
  say?: string;
  /** Reported the way the program reports an error. */
  error?: string;
  /** Files to write, relative to the agent's folder; `null` deletes. */
  edit?: Record<string, string | null>;
  stdout?: string;
  stderr?: string;
  exitCode?: number;
  /** Never exits, and ignores SIGTERM. */
  hang?: boolean;
  /** Prints without end. */
  flood?: boolean;
  /** Starts a long-lived child and writes its process id here. */
  childPidFile?: string;
}

class Act {
  constructor(readonly behaviour: Behaviour) {}
}

/** Return this from a script to do more than answer: `act({ edit: { "a.ts": "…" }, answer })`, `act({ hang: true })`. */
export const act = (behaviour: Behaviour) => new Act(behaviour);

type Reply = (call: Call, index: number) => unknown;
/** A function, or rules of which the first whose text or pattern is in the prompt replies (a value or a function). */
type Script = Reply | [when: string | RegExp, reply: unknown][];

/** A script that answers a judging prompt item by item. Returning undefined skips the item. */
export function judging(fields: (item: Call["items"][number], call: Call) => object | undefined): Reply {
  return (call) => ({
    results: call.items.flatMap((item) => {
      const given = fields(item, call);
      return given ? [{ item_id: item.item_id, ambiguous: false, ...given }] : [];
    }),
  });
}

const FORMATS = {
  claude({ answer, say, error }: Behaviour) {
    const envelope = { type: "result", session_id: "session", total_cost_usd: 0, permission_denials: [] };
    const outcome = error
      ? { subtype: "error_during_execution", is_error: true, errors: [error] }
      : { subtype: "success", is_error: false, result: say ?? "", structured_output: answer };
    return { stdout: `${JSON.stringify({ ...envelope, ...outcome })}\n`, exitCode: error ? 1 : 0 };
  },
  codex: ({ answer, say, error }: Behaviour) =>
    error
      ? { stderr: `thinking\nERROR: ${error}\n`, exitCode: 1 }
      : { stderr: "thinking\ntokens used\n12\n", stdout: `${say ?? JSON.stringify(answer)}\n` },
  gemini({ answer, say, error }: Behaviour) {
    const response = say ?? `\`\`\`json\n${JSON.stringify(answer, null, 2)}\n\`\`\``;
    const outcome = error ? { error: { type: "Error", message: error, code: 1 } } : { response, stats: {} };
    return { stdout: JSON.stringify({ session_id: "session", ...outcome }, null, 2), exitCode: error ? 1 : 0 };
  },
  agent: ({ answer, say, error }: Behaviour) =>
    error ? { stderr: `${error}\n`, exitCode: 1 } : { stdout: `${say ?? JSON.stringify(answer)}\n` },
};

function replyTo(script: Script, call: Call, index: number) {
  if (typeof script === "function") return script(call, index);
  const rule = script.find(([when]) =>
    typeof when === "string" ? call.prompt.includes(when) : when.test(call.prompt),
  );
  if (!rule) throw new Error("no rule matches the prompt");
  return typeof rule[1] === "function" ? rule[1](call, index) : rule[1];
}

async function play(script: Script, call: Call, index: number): Promise<Behaviour> {
  let behaviour: Behaviour;
  try {
    const reply = await replyTo(script, call, index);
    behaviour = reply instanceof Act ? reply.behaviour : { answer: reply };
  } catch (error) {
    behaviour = { error: String(error) };
  }
  const speaks = (behaviour.answer ?? behaviour.say ?? behaviour.error) !== undefined;
  return { ...(speaks && FORMATS[call.program](behaviour)), ...behaviour };
}

/**
 * An agent made of real child processes. The script runs in the test's own process, so it can use the test's
 * variables and may be async; start whatever calls the agent asynchronously, since `execFileSync` would block it.
 */
export async function scriptedAgent(script: Script) {
  const folder = mkdtempSync(join(tmpdir(), "scripted-agent-"));
  const socketPath = join(folder, "socket");
  const calls: Call[] = [];
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const chunks: Buffer[] = [];
    socket.on("error", () => socket.destroy());
    socket.on("data", (chunk) => chunks.push(chunk));
    socket.on("end", async () => {
      const received = Buffer.concat(chunks).toString();
      if (!received.endsWith("}")) return socket.destroy();
      const call = JSON.parse(received);
      call.items = (call.prompt.match(/^\{"item_id":.*$/gm) ?? []).map((line) => JSON.parse(line));
      socket.end(JSON.stringify(await play(script, call, calls.push(call) - 1)));
    });
  });
  await new Promise<void>((resolve) => server.listen(socketPath, resolve).unref());

  const main = fileURLToPath(new URL("./scripted-agent-main.mjs", import.meta.url));
  for (const program of Object.keys(FORMATS)) {
    const launcher = `#!/bin/sh\nexec '${process.execPath}' '${main}' '${socketPath}' ${program} "$@"\n`;
    writeFileSync(join(folder, program), launcher, { mode: 0o755 });
  }
  const command = join(folder, "agent");
  return {
    calls,
    /** For `--agent` or the option `agent`: a plain command that prints JSON. */
    command,
    /** Holds `claude`, `codex` and `gemini`, for the front of PATH. */
    folder,
    /** Variables that name this agent, as a plain command or as a preset found on PATH. */
    env: (preset?: "claude" | "codex" | "gemini") => ({
      PATH: `${folder}${delimiter}${process.env.PATH}`,
      FUDE_AGENT: preset ?? command,
    }),
    close() {
      server.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
