import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";

const ID_LENGTH = 40;

export function compile(source: string, filename: string, cachedData?: Buffer): Script {
  return new Script(`(function (require, __dirname, __filename) {${source}\n})`, { filename, cachedData });
}

/** Runs a bundle from the bytecode that the build left. Another Node version rejects that and compiles the source. */
export function launch(name: "host" | "cli" | "cli-help"): void {
  const file = join(__dirname, `${name}.cjs`);
  const source = readFileSync(file, "utf8");
  const run = compile(source, file, bytecodeFor(source, join(__dirname, `${name}.v8`))).runInThisContext();
  run(createRequire(file), __dirname, file);
}

function bytecodeFor(source: string, file: string): Buffer | undefined {
  try {
    const bytes = readFileSync(file);
    // V8 compares only the source's length.
    return source.startsWith(`//${bytes.toString("latin1", 0, ID_LENGTH)}`) ? bytes.subarray(ID_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}
