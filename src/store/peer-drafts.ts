import { join } from "node:path";
import * as z from "zod/mini";
import { parseJson, readIfPresent } from "./files.ts";

export interface PeerDraft {
  /** `owner/repo`, or `?` for a PR that is not on github.com. */
  repository: string;
  number: number;
  kind: string;
  /** What follows the kind in the key: a path and two lines, or a comment's number. */
  detail: string;
  body: string;
  savedAt?: Date;
}

const entry = z.object({
  body: z.string(),
  saved_at: z.catch(z.optional(z.union([z.string(), z.number()])), undefined),
});

/** The drafts of flexphere/fude.nvim under Neovim's state folder. Its file is only ever read. */
export function readPeerDrafts(editorState: string): PeerDraft[] {
  const data = parseJson((readIfPresent(join(editorState, "fude", "drafts.json")) ?? "").replace(/^\ufeff/, ""));
  return Object.entries(z.record(z.string(), z.unknown()).safeParse(data).data ?? {}).flatMap(([key, value]) => {
    const [, repository, number, kind, detail = ""] = /^([^:]+):#(\d+):(\w+)(?::(.*))?$/s.exec(key) ?? [];
    const { body, saved_at } = entry.safeParse(value).data ?? {};
    if (!repository || !kind || !body?.trim()) return [];
    const savedAt = new Date(typeof saved_at === "number" ? saved_at * 1000 : (saved_at ?? ""));
    return {
      repository,
      number: Number(number),
      kind,
      detail,
      body,
      savedAt: Number.isNaN(savedAt.getTime()) ? undefined : savedAt,
    };
  });
}
