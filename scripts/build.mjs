// Bundles the host and the command into dist/, after installing any package that is missing.
// Usage: build.mjs [host|cli]
import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { setFlagsFromString } from "node:v8";
import { lockBuild } from "./build/lock.mjs";
import { sha1, stampsIfCurrent, writeStamp } from "./build/stamp.mjs";
import { installPackages, ROOT } from "./packages.mjs";

process.chdir(ROOT);
await lockBuild(ROOT, () => console.error("Waiting for a build that is already running."));
installPackages();
const { build, transform } = await import("esbuild");

const ENTRIES = { cli: "src/cli/main.ts", host: "src/editor/app/main.ts" };
/**
 * Sizes V8's thread pool to the machine. On two cores, its usual four compiler threads hold up the main one. No flag of
 * V8's own belongs here: with any, Node compiles its built-in modules from source at each start.
 */
const HOST_NODE_OPTIONS = ["--v8-pool-size=0"];
const ALSO_SOURCES = ["package.json", "package-lock.json", "scripts/build.mjs", "src/bundle/launch.ts"];
const COMMON = { platform: "node", target: "node20", legalComments: "none", logLevel: "error" };
const startedAt = Date.now();

/** A source that was written during the build may be in the bundle as it was before, so it gets no hash. */
function hashOf(file) {
  const hash = sha1(readFileSync(file));
  const { ctimeMs } = statSync(file);
  return startedAt < ctimeMs && ctimeMs <= Date.now() ? "" : hash;
}

// A running editor may be loading the old file.
function replace(file, data) {
  writeFileSync(`${file}.${process.pid}`, data);
  // Windows lets a file that is open be moved or removed, but not replaced.
  if (process.platform === "win32" && existsSync(file)) {
    renameSync(file, `${file}.old-${process.pid}`);
    rmSync(`${file}.old-${process.pid}`);
  }
  renameSync(`${file}.${process.pid}`, file);
}

/** string-width takes 30 ms to load, and most screens have no text that needs it. Its callers cannot await an import. */
const lazyStringWidth = {
  name: "lazy-string-width",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^string-width$/, namespace: "file" }, ({ path }) => ({ path, namespace: "lazy" }));
    onLoad({ filter: /^/, namespace: "lazy" }, () => ({
      contents: 'let measure; export default (...all) => (measure ??= require("string-width").default)(...all);',
      resolveDir: ROOT,
    }));
  },
};

/** Splits at each `import()`, so that a start compiles only what it runs. */
async function chunksOf(entry) {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: { main: entry },
    bundle: true,
    splitting: true,
    format: "esm",
    outdir: "dist",
    mainFields: ["module", "main"],
    minifySyntax: true,
    // The second pass reads an inline map, and so makes one that leads all the way back.
    sourcemap: "inline",
    sourcesContent: false,
    write: false,
    metafile: true,
    // Big and rarely needed.
    external: ["undici", "playwright-core"],
    alias: { winston: "./src/bundle/no-winston.ts" },
    loader: { ".md": "text" },
    plugins: [lazyStringWidth],
  });
  // Node 20 caches bytecode for scripts only, not for ES modules.
  const asScript = {
    ...COMMON,
    format: "cjs",
    minifyWhitespace: true,
    lineLimit: 200,
    sourcemap: "external",
    sourcesContent: false,
    supported: { "dynamic-import": false },
  };
  const scripts = await Promise.all(
    outputFiles.map(async ({ path, text }) => ({ name: `./${basename(path)}`, ...(await transform(text, asScript)) })),
  );
  return {
    chunks: scripts.map(({ name, code }) => [name, code]),
    maps: Object.fromEntries(scripts.map(({ name, map }) => [name, JSON.parse(map)])),
    inputs: Object.keys(metafile.inputs),
  };
}

/** The layout that src/bundle/launch.ts reads: a line of JSON that says where each part is, the parts, a trailer. */
function pack(id, parts, trailer = Buffer.alloc(0)) {
  const places = {};
  let end = 0;
  for (const [name, bytes] of parts) {
    places[name] = [end, end + bytes.length];
    end += bytes.length;
  }
  const header = JSON.stringify({ id, places, trailer: [end, end + trailer.length] });
  return Buffer.concat([Buffer.from(`${header}\n`), ...parts.map(([, bytes]) => bytes), trailer]);
}

replace(
  "dist/launch.cjs",
  (await transform(readFileSync("src/bundle/launch.ts"), { ...COMMON, target: "node14", loader: "ts", format: "cjs" }))
    .code,
);
const { compile } = createRequire(import.meta.url)("../dist/launch.cjs");

for (const name of process.argv[2] ? [process.argv[2]] : Object.keys(ENTRIES)) {
  const { chunks, maps, inputs } = await chunksOf(ENTRIES[name]);
  const id = sha1(JSON.stringify(chunks));
  if (name === "host") replace("dist/host.flags", `${HOST_NODE_OPTIONS.join("\n")}\n`);
  // Compile every function now, so that no start has to.
  setFlagsFromString("--no-lazy");
  const scripts = chunks.map(([chunk, code]) => [chunk, compile(code, chunk)]);
  setFlagsFromString("--lazy");
  replace(
    `dist/${name}.bundle`,
    pack(
      id,
      chunks.map(([chunk, code]) => [chunk, Buffer.from(code)]),
      // In the same file, so that a running host keeps the maps of its own version.
      Buffer.from(JSON.stringify(maps)),
    ),
  );
  replace(
    `dist/${name}.bytecode`,
    pack(
      id,
      scripts.map(([chunk, script]) => [chunk, script.createCachedData()]),
    ),
  );
  const own = [...ALSO_SOURCES.filter(existsSync), ...inputs.filter((file) => file.startsWith("src/"))];
  replace(`dist/${name}.sources.json`, JSON.stringify(own.map((file) => [file, hashOf(file)])));
}

const stamps = stampsIfCurrent(ROOT, ROOT);
if (stamps) writeStamp(ROOT, stamps, true);
