// The marks that a file had last time, which lua/fude/paint/provisional.lua paints before there is a host.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { isFailure } from "../base/failure.ts";
import { cacheFolder, writePrivate } from "./files.ts";

const VERSION = 1;
/** Hashing more would hold the editor up for longer than a frame. */
const MAX_BYTES = 1024 * 1024;

/** The SHA-256 of each file by its path, or false where there is none. */
export type FileDigests = Record<string, string | false>;

/** The shim paints `frame` only while the file's text, `checkout`, `env` and `options` are all as they were. */
export interface ProvisionalMarks {
  frame: object;
  /** The highlight groups that it needs. */
  links: Record<string, string>;
  /** The cells that its boxes need. */
  width: number;
  /** The files that decide which PR a start opens. */
  checkout: FileDigests;
  env: Record<string, string>;
  /** As given to `setup()`. */
  options: unknown;
}

/** Neovim has no other hash. */
const sha256 = (data: string | Buffer): string => createHash("sha256").update(data).digest("hex");
const fileFor = (bufferName: string): string => cacheFolder("provisional", sha256(bufferName));

/** Undefined if one is too large to check. */
export function digestFiles(files: string[]): FileDigests | undefined {
  const digests: FileDigests = {};
  for (const file of files) {
    const bytes = bytesOf(file);
    if (bytes && bytes.length > MAX_BYTES) return undefined;
    digests[file] = bytes ? sha256(bytes) : false;
  }
  return digests;
}

function bytesOf(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

export function saveProvisionalMarks(bufferName: string, lines: readonly string[], marks: ProvisionalMarks): void {
  const text = lines.join("\n");
  if (text.length > MAX_BYTES) return;
  try {
    const record = { version: VERSION, text: sha256(text), ...marks };
    writePrivate(fileFor(bufferName), JSON.stringify(record), { fsync: false });
  } catch (error) {
    // A review works without its cache.
    if (!isFailure(error)) throw error;
  }
}

export function forgetProvisionalMarks(bufferName: string): void {
  try {
    rmSync(fileFor(bufferName), { force: true });
  } catch {
    // In a read-only cache they stay, until the host's own frame replaces them on screen.
  }
}
