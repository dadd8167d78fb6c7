// Asks a file's servers on behalf of a buffer that has none of its own, and shows what they say.
import * as z from "zod/mini";
import type { Editor } from "../../core/editor.ts";
import type { Cursor, LspQuestion } from "../../rpc/frames.ts";
import { characterAfter, LspLink } from "./link.ts";

const PATIENCE_MS = 3000;
const NOTICE_MS = 300;

const ABILITIES = {
  hover: "answers",
  definition: "answers",
  references: "finds references",
  typeDefinition: "finds types",
  implementation: "finds implementations",
};

/** A place in a loaded buffer. `lead` is the text of its line before it. */
interface Position {
  buf: number;
  line: number;
  lead: string;
}

const marked = z.union([z.string(), z.object({ value: z.string() })]);
const hover = z.object({ contents: z.union([marked, z.array(marked)]) });

function saysSomething(what: LspQuestion, result: unknown): boolean {
  if (what !== "hover") return [result ?? []].flat().length > 0;
  const contents = [hover.safeParse(result).data?.contents ?? []].flat();
  return contents.some((one) => (typeof one === "string" ? one : one.value).trim());
}

/** Asks every server of the buffer. The answer shows only if the cursor is still at `cursor`. */
export async function askServers(
  editor: Editor,
  what: LspQuestion,
  { buf, line, lead }: Position,
  cursor: Cursor,
  signal: AbortSignal,
): Promise<void> {
  const method = `textDocument/${what}` as const;
  const link = new LspLink(editor.shim, [method], signal, () => undefined);
  const notice = setTimeout(() => editor.notify("Waiting for the language server…"), NOTICE_MS);
  try {
    await link.begin();
    await link.attached([buf], PATIENCE_MS);
    clearTimeout(notice);
    const clients = link.serversOf(buf);
    if (clients.length === 0) return editor.notify(`No language server ${ABILITIES[what]} for this file.`, "WARN");
    const answers = await Promise.all(
      clients.map(async (client) => {
        const position = { line: line - 1, character: characterAfter(lead, client) };
        const context = what === "references" ? { includeDeclaration: true } : undefined;
        return { ...(await link.ask(client, buf, method, { position, context })), encoding: client.encoding };
      }),
    );
    const found = answers.filter(({ value }) => saysSomething(what, value));
    if (found.length > 0) return await editor.shim.call("lsp.show", { what, answers: found, cursor });
    editor.notify(answers.find(({ problem }) => problem)?.problem ?? "The language server knows nothing here.");
  } finally {
    clearTimeout(notice);
    link.close();
  }
}
