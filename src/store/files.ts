import { createHash, randomUUID } from "node:crypto";
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import * as z from "zod/mini";
import { Failure, messageOf } from "../base/failure.ts";

const LONGEST_PAUSE_MS = 500;

/** The folder for what the user wrote. Every editor and the command share it. */
export function stateFolder(...parts: string[]): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), ".local", "state"), "fude", ...parts);
}

/** The folder for data that can be fetched again. */
export function cacheFolder(...parts: string[]): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "fude", ...parts);
}

let spareCache: string | undefined;

/** A folder in the cache for files that a feature cannot do without. If the cache takes none, it is a temporary one. */
export function writableCacheFolder(...parts: string[]): string {
  try {
    makePrivateFolder(cacheFolder(...parts));
    accessSync(cacheFolder(...parts), constants.W_OK);
    return cacheFolder(...parts);
  } catch {
    spareCache ??= realpathSync(mkdtempSync(join(tmpdir(), "fude-cache-")));
    makePrivateFolder(join(spareCache, ...parts));
    return join(spareCache, ...parts);
  }
}

export function digest(data: string | Buffer): string {
  return createHash("sha1").update(data).digest("hex");
}

export function makePrivateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    if (codeOf(error) !== "ENOENT" || dirname(folder) === folder) throw error;
    // Node reports a read-only disk as a missing folder, unless it is asked for one level at a time.
    makePrivateFolder(dirname(folder));
    mkdirSync(folder, { mode: 0o700 });
  }
}

/** Writes a file atomically, readable only by the user. */
export function writePrivate(file: string, data: string, { fsync = true } = {}): void {
  const temporary = `${file}.${randomUUID()}.tmp`;
  try {
    makePrivateFolder(dirname(file));
    // write-file-atomic is not used, because it reports success when a full disk cuts the write short.
    writeFileSync(temporary, data, { mode: 0o600, flag: "wx", flush: fsync });
    replaceFile(temporary, file);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    const cause = codeOf(error) === "ENOSPC" ? "the disk is full; free some space" : `${messageOf(error)}; fix that`;
    throw new Failure("refused", `Could not save: ${cause} and try again.`, { cause: error });
  }
}

/** Windows refuses to replace a file while another program, such as a virus scanner, has it open for a moment. */
function replaceFile(from: string, to: string): void {
  for (let pauseMs = 5; ; pauseMs *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (!isBusyOnWindows(error) || pauseMs > LONGEST_PAUSE_MS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    }
  }
}

export function isBusyOnWindows(error: unknown): boolean {
  return process.platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(codeOf(error) ?? "");
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}

export function readIfPresent(file: string): string | undefined {
  return unlessAbsent(() => readFileSync(file, "utf8"));
}

export function namesIn(folder: string, ending: string): string[] {
  return (unlessAbsent(() => readdirSync(folder)) ?? []).filter((name) => name.endsWith(ending)).sort();
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export type Report = (problem: string) => void;

/** Reports an unreadable file instead of throwing, so that the other files still load. */
export function readOrReport(file: string, report: Report): string | undefined {
  try {
    return readIfPresent(file);
  } catch (error) {
    report(`${file} cannot be read (${codeOf(error)}); fix that to use it.`);
    return undefined;
  }
}

export function storedVersion(data: unknown): number {
  return versioned.safeParse(data).data?.version ?? 0;
}

const versioned = z.object({ version: z.number() });

/** Reads a stored record. One from a newer release is left alone, a damaged one is set aside, and both are reported. */
export function readRecord<T>(
  file: string,
  json: string,
  version: number,
  schema: z.ZodMiniType<T>,
  report: Report,
): T | undefined {
  const data = parseJson(json);
  const stored = storedVersion(data);
  if (stored > version) {
    report(`${file} is from a newer fude.nvim; update to use it.`);
    return undefined;
  }
  const record = stored === version ? schema.safeParse(data).data : undefined;
  if (record !== undefined) return record;
  const aside = `${file}.damaged-${Date.now()}`;
  unlessAbsent(() => renameSync(file, aside));
  report(`A damaged file was set aside; your text may be in it: ${aside}`);
  return undefined;
}
