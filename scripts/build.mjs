// Bundles the host and the command into dist/. Usage: build.mjs [host|cli]
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const ENTRIES = { host: "src/editor/main.ts", cli: "src/cli/main.ts", "cli-help": "src/cli/main.ts" };
const sha1 = (data) => createHash("sha1").update(data).digest("hex");

// A running editor may be loading the old file.
function replace(file, data) {
  writeFileSync(`${file}.${process.pid}`, data);
  renameSync(`${file}.${process.pid}`, file);
}

// Help needs only what is imported eagerly, and loading the rest would double its time.
const eagerOnly = {
  name: "eager-only",
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined)),
};

async function bundle(entry, plugins = []) {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    plugins,
    bundle: true,
    platform: "node",
    target: "node20",
    format: "cjs",
    mainFields: ["module", "main"],
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: "none",
    write: false,
    metafile: true,
    // Big and rarely needed, so they stay out of what every start reads.
    external: ["undici", "playwright-core"],
    alias: { winston: "./src/bundle/no-winston.ts" },
    loader: { ".md": "text" },
    supported: { "dynamic-import": false },
    logLevel: "error",
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

mkdirSync("dist", { recursive: true });
replace("dist/launch.cjs", (await bundle("src/bundle/launch.ts")).code);
const { compile } = createRequire(import.meta.url)("../dist/launch.cjs");

for (const name of Object.keys(ENTRIES).filter((one) => one.startsWith(process.argv[2] ?? ""))) {
  const { code, inputs } = await bundle(ENTRIES[name], name === "cli-help" ? [eagerOnly] : []);
  const id = sha1(code);
  const source = `//${id}\n${code}`;
  // Compile every function now, so that no start has to. V8 only takes a cache made under its usual flags.
  setFlagsFromString("--no-lazy");
  const script = compile(source, `dist/${name}.cjs`);
  setFlagsFromString("--lazy");
  replace(`dist/${name}.cjs`, source);
  replace(`dist/${name}.v8`, Buffer.concat([Buffer.from(id), script.createCachedData()]));
  const own = ["package.json", ...inputs.filter((file) => file.startsWith("src/"))];
  replace(`dist/${name}.sources.json`, JSON.stringify(own.map((file) => [file, sha1(readFileSync(file))])));
}
