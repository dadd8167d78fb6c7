import * as z from "zod/mini";
import { plainLines } from "../../base/plain-text.ts";
import { lspRange } from "../impact/symbols.ts";

/** What a language server says of a line. */
export interface Diagnostic {
  line: number;
  /** From 0, as the server counts. */
  character: number;
  /** LSP's: 1 is an error, 2 a warning, 3 information. */
  severity: number;
  message: string;
  /** The server's name for the kind of problem, or empty. */
  code: string;
}

/** Hints, which editors show as faded text or not at all, are left out everywhere. */
const HINT = 4;
export const ERROR = 1;

const lspDiagnostics = z.array(
  z.object({
    range: lspRange,
    severity: z.nullish(z.number()),
    code: z.nullish(z.union([z.string(), z.number()])),
    message: z.union([z.string(), z.object({ value: z.string() })]),
  }),
);

/** Undefined for anything but a list of LSP's diagnostics. Paths in messages become relative to `root`. */
export function diagnosticsIn(items: unknown, root: string): Diagnostic[] | undefined {
  return z
    .safeParse(lspDiagnostics, items)
    .data?.map(({ range: { start }, severity, code, message }) => ({
      line: start.line + 1,
      character: start.character,
      severity: severity ?? ERROR,
      message: (typeof message === "string" ? message : message.value).replaceAll(root, "."),
      code: String(code ?? ""),
    }))
    .filter(({ severity }) => severity < HINT);
}

/** A message's lines, with their indentation, as one. */
export function inOneLine(message: string): string {
  return plainLines(message)
    .map((line) => line.trim())
    .join(" ")
    .replaceAll("\t", " ");
}
