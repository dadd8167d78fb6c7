import * as z from "zod/mini";
import { type JsonSchema, jsonValuesIn, strictSchema } from "./json.ts";

interface Job {
  userArgs: string[];
  edit: boolean;
  /** Absent unless the answer is an object: the programs' schema flags take nothing else. */
  schema?: JsonSchema;
  /** Writes a file that lasts as long as the run, and gives its path. */
  saveSchema(schema: unknown): string;
}

/** How one agent program is called and read. The prompt always goes to stdin. */
export interface Preset {
  args(job: Job): string[];
  /** The JSON values that may be the answer, likeliest first, or the error that the program reported. */
  read(stdout: string): { answers: unknown[] } | { error: string };
}

export const ANY_COMMAND: Preset = {
  args: ({ userArgs }) => userArgs,
  read: (stdout) => ({ answers: jsonValuesIn(stdout) }),
};

function envelopeIn<T>(stdout: string, schema: z.ZodMiniType<T>): T | undefined {
  // With `verbose` set, claude prints all its messages as one array.
  const values = jsonValuesIn(stdout).flat();
  return values.map((value) => schema.safeParse(value).data).find(Boolean);
}

const claudeResult = z.object({
  type: z.literal("result"),
  subtype: z.string(),
  is_error: z.boolean(),
  result: z.nullish(z.string()),
  errors: z.nullish(z.array(z.string())),
  structured_output: z.optional(z.unknown()),
});

const claude: Preset = {
  args: ({ userArgs, edit, schema }) => [
    ...userArgs,
    ...["-p", "--output-format", "json"],
    ...(schema ? ["--json-schema", JSON.stringify(schema)] : []),
    ...(edit
      ? ["--permission-mode", "acceptEdits"]
      : ["--tools", "Read,Grep,Glob", "--permission-mode", "dontAsk", "--strict-mcp-config"]),
  ],
  read(stdout) {
    const result = envelopeIn(stdout, claudeResult);
    if (!result) return { answers: [] };
    if (result.is_error || result.subtype !== "success") {
      return { error: result.errors?.join("; ") || result.result || result.subtype };
    }
    return { answers: result.structured_output ? [result.structured_output] : jsonValuesIn(result.result ?? "") };
  },
};

const codex: Preset = {
  args: ({ userArgs, edit, schema, saveSchema }) => [
    "exec",
    ...userArgs.slice(userArgs[0] === "exec" ? 1 : 0),
    ...(edit ? ["--sandbox", "workspace-write"] : ["--sandbox", "read-only", "--skip-git-repo-check"]),
    ...(schema ? ["--output-schema", saveSchema(strictSchema(schema))] : []),
    "-",
  ],
  read: ANY_COMMAND.read,
};

const geminiResult = z.union([
  z.object({ error: z.object({ message: z.string() }) }),
  z.object({ response: z.string() }),
]);

const gemini: Preset = {
  args: ({ userArgs, edit }) => [
    ...userArgs,
    ...["-p", "Follow the instructions above.", "--output-format", "json"],
    // Not `plan`: without a terminal it can leave planning by itself and approve everything.
    // Only our own empty folder is trusted unasked.
    ...(edit ? ["--approval-mode", "auto_edit"] : ["--approval-mode", "default", "--skip-trust"]),
  ],
  read(stdout) {
    const result = envelopeIn(stdout, geminiResult) ?? { response: "" };
    return "error" in result ? { error: result.error.message } : { answers: jsonValuesIn(result.response) };
  },
};

/** These follow each program's documentation; none was run against a live model. */
export const PRESETS = new Map(Object.entries({ claude, codex, gemini }));
