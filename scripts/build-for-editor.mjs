// What lua/fude/rpc/build.lua runs. Each line of output is "step TEXT", "ready FOLDER" or "failed TEXT".
// Usage: build-for-editor.mjs build|check COPY LOG
// An old Node must get as far as the check of its version, so this file keeps to old syntax and imports late.
import { writeSync } from "node:fs";

const OLDEST_NODE = 20;
const [task, copy, logFile] = process.argv.slice(2);

function say(kind, text) {
  try {
    writeSync(1, `${kind} ${text.split("\n")[0]}\n`);
  } catch (_) {
    // The editor has quit, and the next one will be glad of the build.
  }
}

async function main() {
  if (Number.parseInt(process.versions.node, 10) < OLDEST_NODE) {
    const found = `${process.execPath} is ${process.versions.node}`;
    throw new Error(`Node ${OLDEST_NODE} or later is needed, and ${found}; set the option \`node\` to a newer one.`);
  }
  const { buildIfStale, checkBuild } = await import("./build/for-editor.mjs");
  const request = { copy, logFile, onStep: (text) => say("step", text) };
  const folder = task === "check" ? checkBuild(request) : await buildIfStale(request);
  if (folder) say("ready", folder);
}

// Once this is handled, a cancelled build ends when its child does, and so releases its lock.
process.on("SIGTERM", () => process.exit(1));
main().catch((error) => {
  say("failed", error.code ? `The build failed (${error.message}); fix that and try again.` : error.message);
  process.exitCode = 1;
});
