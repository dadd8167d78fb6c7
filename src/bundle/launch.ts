import { openSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";

const MAX_HEADER_BYTES = 64 * 1024;

interface Pack {
  id: string;
  read(chunk: string): Buffer | undefined;
}

/** The file stays open, so a running host keeps its own version when an update replaces it. */
function openPack(file: string): Pack {
  const fd = openSync(file, "r");
  const bytesAt = (start: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(fd, bytes, 0, length, start));
  };
  const first = bytesAt(0, MAX_HEADER_BYTES);
  const offset = first.indexOf(10) + 1;
  const { id, places } = JSON.parse(first.toString("utf8", 0, offset)) as {
    id: string;
    places: Record<string, [number, number]>;
  };
  const read = (chunk: string): Buffer | undefined => {
    const place = places[chunk];
    return place && bytesAt(offset + place[0], place[1] - place[0]);
  };
  return { id, read };
}

export function compile(source: string, filename: string, cachedData?: Buffer): Script {
  return new Script(`(function (module, require, __dirname, __filename) {${source}\n})`, { filename, cachedData });
}

/** Runs a bundle, each chunk from its bytecode when first needed. Another Node version compiles the source instead. */
export function launch(name: "host" | "cli"): void {
  const file = join(__dirname, `${name}.bundle`);
  const [sources, bytecode] = [openPack(file), openPack(join(__dirname, `${name}.bytecode`))];
  const external = createRequire(file);
  const modules = new Map<string, { exports: unknown }>();
  const load = (chunk: string): unknown => {
    const known = modules.get(chunk);
    if (known) return known.exports;
    const source = sources.read(chunk);
    if (!source) return external(chunk);
    const module = { exports: {} };
    modules.set(chunk, module);
    // V8 would accept bytecode of any source with the same length.
    const script = compile(source.toString(), chunk, bytecode.id === sources.id ? bytecode.read(chunk) : undefined);
    script.runInThisContext()(module, load, __dirname, file);
    return module.exports;
  };
  load("./main.js");
}
