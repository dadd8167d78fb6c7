import { dirname, join } from "node:path";
import { findProgram } from "../base/programs.ts";

/** How a shell starts `fude`. A plugin manager does not put it on PATH. */
export function ownCommand(): string {
  if (findProgram("fude")) return "fude";
  const words = [findProgram("node") ? "node" : process.execPath, join(dirname(__dirname), "bin", "fude.cjs")];
  return words.map(quoted).join(" ");
}

function quoted(word: string): string {
  if (/^[\w./@:+-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}
