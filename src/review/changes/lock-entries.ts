// Reads the packages of a lock file. Nearly all formats give a package either one line or an indented block with a
// version in it, so one reader serves JSON, YAML, TOML and the rest.
import type { Steps } from "../../base/steps.ts";

export interface LockEntry {
  name: string;
  version: string;
  hashes: string[];
  /** Where it is fetched from. */
  sources: string[];
  /** Its lines, 0-based and half-open. */
  from: number;
  to: number;
}

interface Block extends Omit<LockEntry, "name" | "version"> {
  indent: number;
  key: string;
  name?: string;
  version?: string;
  revision?: string;
}

/** Lines that give a package's name and its version: Go, Bundler and CocoaPods, Mix, Bun, lazy.nvim, Gradle, pnpm. */
const ENTRY_LINES = [
  /^(\S+) (v[^\s/]+)(?:\/go\.mod)? h1:/,
  /^(?:- )?"?([\w./-]+) \((\d[^)]*)\)/,
  /^"([^"]+)": \{:hex, :\w+, "([^"]+)"/,
  /^"[^"]+": \["(@?[^@"]+)@([^"]+)"/,
  /^"([^"]+)": \{.*"commit": "(\w+)"/,
  /^([\w.-]+:[\w.-]+):([^=\s]+)=/,
  /^['"]?\/?(@?[^@\s'"]+)@(\d[^\s'":(]*)(?:['":(]\S*)?:(?: |$)/,
];
const FIELD = /^(?:- )?"?([\w-]+)"?(?: *[:=] *| +)["']?([^\s"',{[]+)/;
/** These blocks hold the version of the package round them. */
const PINS = new Set(["locked", "state"]);
/** Links that nothing is fetched from. */
const ABOUT = /^(?:funding|support|authors|homepage|deprecated|license|notification-url|extra|suggest|\$schema)$/;
const URL = /\b(?:[a-z+]{3,16}:\/\/|git@|(?:github|file|link):(?=[\w.]))[^\s"',]+/g;
const HASH = /\b(?:sha\d+[-:=]|h1:|zh:)[\w+/=-]{8,}|\b[\da-f]{32,}\b/g;
const MAX_LINE_LENGTH = 4000;

export function hashesOn(line: string): string[] {
  return line.slice(0, MAX_LINE_LENGTH).match(HASH) ?? [];
}

/** The last entry has no name, and holds what belongs to no package, such as a registry's address. */
export function* readLockEntries(lines: readonly string[]): Steps<LockEntry[]> {
  const entries: LockEntry[] = [];
  const blockAt = (from: number, indent: number, key: string): Block => ({
    from,
    to: from,
    indent,
    key,
    hashes: [],
    sources: [],
  });
  const file = blockAt(0, Number.NEGATIVE_INFINITY, "");
  const open = [file];
  const close = (to: number): void => {
    const block = open.pop() as Block;
    const parent = open.at(-1) as Block;
    const { key, name = nameIn(key), version = block.revision, hashes, sources, from } = block;
    const isPin = PINS.has(key);
    if (version && name && !isPin) entries.push({ name, version, hashes, sources, from, to });
    else if (!ABOUT.test(key) || version) {
      if (isPin) parent.version ??= version;
      for (const hash of hashes) parent.hashes.push(hash);
      for (const source of sources) parent.sources.push(source);
    }
  };
  for (let at = 0; at < lines.length; at++) {
    if (at % 256 === 255) yield;
    const line = (lines[at] as string).slice(0, MAX_LINE_LENGTH);
    const text = line.trimStart();
    if (!text || text.startsWith("#")) continue;
    // A TOML table holds the lines below it, and `[package.source]` belongs to the `[[package]]` above.
    const indent = /^\[.*\]$/.test(line) ? (/^\[+packages?\./.test(line) ? -1 : -2) : line.length - text.length;
    while ((open.at(-1) as Block).indent >= indent) close(at);
    const parent = open.at(-1) as Block;
    const block = blockAt(at, indent, /^["']?([^"'\s]*?)(?:["',:]? |["':,]|$)/.exec(text)?.[1] ?? "");
    if (/^(?:provider|"?@?[^@\s]+@)/.test(text)) block.key = /^(?:provider )?["']?([^"'\s,]*)/.exec(text)?.[1] ?? "";
    open.push(block);
    if ((text.includes(":") || text.includes("@")) && !/^"?description\b/.test(text))
      block.sources = text.match(URL) ?? [];
    if (text.length >= 16) block.hashes = hashesOn(text);
    const [, field, value] = FIELD.exec(text) ?? [];
    const owner = text.startsWith("- ") ? block : parent;
    if (/^(?:name|identity|[pP]ackage)$/.test(field ?? "")) owner.name ??= value;
    else if (/^[vV]ersion$/.test(field ?? "") || (field === "resolved" && /^\d/.test(value ?? "")))
      owner.version = value;
    else if (/^(?:rev|revision|commit)$/.test(field ?? "")) owner.revision = value;
    else
      for (const pattern of ENTRY_LINES) {
        const found = pattern.exec(text);
        if (!found) continue;
        block.name = found[1];
        block.version = found[2];
        break;
      }
  }
  while (open.length > 1) close(lines.length);
  return [...entries, { ...file, name: "", version: "" }];
}

/** From `node_modules/a/node_modules/b` or `b@^1.0.0`. A bracket or a table's header is no name. */
function nameIn(key: string): string {
  return /^[[{]/.test(key) ? "" : key.replace(/^.*node_modules\//, "").replace(/(?<=.)@.*/, "");
}
