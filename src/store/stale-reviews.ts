// What a review leaves on disk once it is over: heads, reading marks and receipts. The user's words are never touched.
import { rmdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { namesIn, parseJson, readIfPresent, stateFolder, writePrivate } from "./files.ts";

const VISIT = "visit.json";
const MARK_FOLDERS = ["heads", "read", "reviewed"];
const visitSchema = z.object({ version: z.literal(1), id: z.string(), isOpen: z.boolean() });
const receiptSchema = z.object({ version: z.literal(1), delivered: z.object({ at: z.number() }) });

export interface StoredReview {
  folder: string;
  /** Which PR it is, and whether that was open at the last visit. Earlier releases did not note this. */
  visit?: { id: string; isOpen: boolean };
  /** When it was last visited or marked, in ms. */
  usedAt: number;
}

/** A folder's name holds only a digest of the PR's id, and GitHub must be asked by id whether the PR is over. */
export function noteVisit(folder: string, { id, state }: { id: string; state: string }): void {
  writePrivate(join(folder, VISIT), JSON.stringify({ version: 1, id, isOpen: state === "OPEN" }), { fsync: false });
}

/** The reviews that have something to remove. */
export function storedReviews(host: string): StoredReview[] {
  return namesIn(stateFolder(host), "").flatMap((name) => {
    const folder = stateFolder(host, name);
    const parts = namesIn(folder, "").filter((part) => [VISIT, "outbox", ...MARK_FOLDERS].includes(part));
    const times = parts.map((part) => statSync(join(folder, part), { throwIfNoEntry: false })?.mtimeMs ?? 0);
    const visit = visitSchema.safeParse(parseJson(readIfPresent(join(folder, VISIT)) ?? "")).data;
    return parts.length > 0 ? { folder, visit, usedAt: Math.max(...times) } : [];
  });
}

export function removeStaleFiles(folder: string): void {
  for (const part of [...MARK_FOLDERS, VISIT]) rmSync(join(folder, part), { recursive: true, force: true });
  const outbox = join(folder, "outbox");
  const entries = namesIn(outbox, ".json").map((name) => join(outbox, name));
  const isReceipt = (file: string): boolean => receiptSchema.safeParse(parseJson(readIfPresent(file) ?? "")).success;
  // An unsent write or a draft may need a receipt to find the thread that it belongs to.
  if (!entries.every(isReceipt) || namesIn(join(folder, "drafts"), ".draft").length > 0) return;
  for (const file of entries) rmSync(file, { force: true });
  for (const emptied of [outbox, `${outbox}-viewed`, folder]) {
    try {
      rmdirSync(emptied);
    } catch {
      // It holds something else, which stays.
    }
  }
}
