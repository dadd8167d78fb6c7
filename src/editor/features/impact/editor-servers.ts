import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import * as z from "zod/mini";
import { inParallel } from "../../../base/in-parallel.ts";
import { fileInWorkTree } from "../../../git/work-tree.ts";
import { maskedCode } from "../../../review/impact/languages.ts";
import { columnsOf, type Declaration } from "../../../review/impact/outline.ts";
import { declarationsIn, lspRange } from "../../../review/impact/symbols.ts";
import { withoutCarriageReturns } from "../../../review/lines/file-text.ts";
import type { Answer, LanguageServers, Place } from "../../../session/impact/language-servers.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { LspClient } from "../../rpc/reports.ts";
import { diagnosticsHeld, onHeadLines, type PlacedDiagnostic } from "../lsp/buffer-diagnostics.ts";
import { pull } from "../lsp/diagnose.ts";
import { characterAfter, LspLink, MAX_LOADED_BYTES, PULL, REQUESTS_AT_ONCE } from "../lsp/link.ts";
import type { WorkTreeLines } from "../lsp/work-tree-lines.ts";

/** How long a server gets to say a first word on the files, and then to send the rest. */
const DIAGNOSIS_MS = 3000;
const GRACE_MS = 250;
const locations = z.nullish(z.array(z.object({ uri: z.string(), range: lspRange })));

/** The servers that Neovim attaches to the work tree's files. They see the user's edits, so lines are mapped both ways. */
export class EditorServers implements LanguageServers {
  private readonly link: LspLink;
  private readonly buffers = new Map<string, number>();
  private hasBegun = false;

  constructor(
    private readonly editor: Editor,
    private readonly review: ActiveReview,
    private readonly texts: WorkTreeLines,
    private readonly progress: { signal: AbortSignal; onProgress(text: string): void },
  ) {
    this.link = new LspLink(editor.shim, ["textDocument/references"], progress.signal, progress.onProgress);
  }

  async open(paths: string[]): Promise<Set<string>> {
    if (!this.hasBegun) await this.link.begin();
    this.hasBegun = true;
    const fresh: number[] = [];
    // One at a time, so that the user's keys get their turn between two.
    for (const path of paths.filter((one) => !this.buffers.has(one))) {
      this.progress.signal.throwIfAborted();
      this.progress.onProgress("opening files");
      const name = this.loadable(path);
      const opened = name && (await this.editor.shim.call("lsp.load", { name, holder: "impact" }));
      if (!opened) continue;
      this.buffers.set(path, opened.buf);
      this.texts.set(path, withoutCarriageReturns(opened.lines));
      fresh.push(opened.buf);
    }
    await this.link.attached(fresh);
    return new Set(paths.filter((path) => this.link.serversOf(this.buffers.get(path) ?? 0).length > 0));
  }

  async symbols(path: string): Promise<Declaration[] | undefined> {
    const buf = this.buffers.get(path) ?? 0;
    const [client] = this.link.serversOf(buf);
    const { value } = client ? await this.link.askWhenIdle(client, buf, "textDocument/documentSymbol", {}) : {};
    if (!Array.isArray(value)) return undefined;
    const found: Declaration[] = [];
    for (const symbol of declarationsIn(value, maskedCode(path, this.texts.of(path)))) {
      const line = await this.texts.atHead(path, symbol.line);
      if (line) found.push({ ...symbol, line });
    }
    return found;
  }

  async references(declarations: (Place & { name: string })[]): Promise<Answer<Place[]>[]> {
    const answers: Answer<Place[]>[] = [];
    let done = 0;
    await inParallel([...declarations.entries()], REQUESTS_AT_ONCE, async ([at, declaration]) => {
      answers[at] = await this.referencesTo(declaration);
      this.progress.onProgress(`${++done} of ${declarations.length} declarations`);
    });
    return answers;
  }

  /** What the servers find wrong in these files, as far as they say so soon. */
  async diagnostics(paths: string[]): Promise<PlacedDiagnostic[]> {
    const { link, editor, review, texts } = this;
    const found: PlacedDiagnostic[] = [];
    const pushed: { buf: number; client: LspClient }[] = [];
    await inParallel([...(await this.open(paths))], REQUESTS_AT_ONCE, async (path) => {
      const buf = this.buffers.get(path) ?? 0;
      for (const client of link.serversOf(buf)) {
        if (!link.knows(client, PULL)) pushed.push({ buf, client });
        else
          found.push(...(await onHeadLines(texts, path, (await pull(link, client, buf, review.realRoot)).value ?? [])));
      }
    });
    await link.until(({ undiagnosed }) => !pushed.some(({ buf }) => undiagnosed.includes(buf)), DIAGNOSIS_MS);
    for (const { buf, client } of new Map(pushed.map((one) => [one.client.id, one])).values())
      if (link.knows(client, "textDocument/definition")) await link.caughtUp(client, buf);
    if (pushed.length > 0) await sleep(GRACE_MS);
    return [...found, ...(await diagnosticsHeld(editor.shim, review, texts, paths))];
  }

  async close(): Promise<void> {
    this.buffers.clear();
    this.link.close();
    this.hasBegun = false;
    await this.editor.shim.call("lsp.unload", { holder: "impact" });
  }

  private loadable(path: string): string | undefined {
    const file = fileInWorkTree(this.review.repository.root, this.review.names.onDisk(path));
    return file && file.size <= MAX_LOADED_BYTES ? file.name : undefined;
  }

  private async referencesTo({ path, line: atHead, name }: Place & { name: string }): Promise<Answer<Place[]>> {
    const { line } = await this.texts.inWorkTree(path, atHead);
    const text = this.texts.of(path)[line - 1] ?? "";
    const column = nameColumn(name, maskedCode(path, [text])[0] ?? "");
    if (column === undefined) return { problem: "you have edited the declaration" };
    const buf = this.buffers.get(path) ?? 0;
    const [client] = this.link.serversOf(buf);
    if (!client) return { problem: "the language server stopped" };
    const { value, problem } = await this.link.askWhenIdle(client, buf, "textDocument/references", {
      position: { line: line - 1, character: characterAfter(text.slice(0, column), client) },
      context: { includeDeclaration: true },
    });
    if (problem) return { problem };
    const found = z.safeParse(locations, value).data;
    // A server that understood the question finds at least the declaration.
    if (!found?.length) return { problem: "the language server does not know the name" };
    const places: Place[] = [];
    for (const { uri, range } of found) {
      const file = uri.startsWith("file:") ? this.texts.pathOf(fileURLToPath(uri)) : undefined;
      const used = file && (await this.texts.atHead(file, range.start.line + 1));
      if (file && used && !(file === path && used === atHead)) places.push({ path: file, line: used });
    }
    return { value: places };
  }
}

/** A name may stand twice on its line, as a Go receiver or a type does; the one before a bracket is the declared one. */
function nameColumn(name: string, line: string): number | undefined {
  const columns = columnsOf(name, line);
  return columns.find((at) => line[at + name.length] === "(" && !line.slice(0, at).includes("=")) ?? columns[0];
}
