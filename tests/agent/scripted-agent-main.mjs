// The process that plays an agent: it reports its call to the test over a socket and does what comes back.
import { spawn } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { dirname } from "node:path";
import { json, text } from "node:stream/consumers";

const [socketPath, program, ...args] = process.argv.slice(2);
const prompt = await text(process.stdin);
const schemaFlag = args.indexOf("--output-schema");
const schemaFile = schemaFlag < 0 ? undefined : JSON.parse(readFileSync(args[schemaFlag + 1], "utf8"));
const socket = connect(socketPath);
const { env, pid } = process;
socket.end(
  JSON.stringify({ program, args, prompt, schemaFile, env, pid, cwd: process.cwd(), files: readdirSync(".") }),
);
const { edit = {}, stdout = "", stderr = "", exitCode = 0, hang, flood, childPidFile } = await json(socket);

for (const [path, content] of Object.entries(edit)) {
  mkdirSync(dirname(path), { recursive: true });
  if (content === null) rmSync(path);
  else writeFileSync(path, content);
}
if (hang) {
  process.on("SIGTERM", () => {});
  setTimeout(() => {}, 120_000);
}
if (childPidFile) {
  const child = spawn("sleep", ["120"], { stdio: "inherit" });
  child.unref();
  writeFileSync(childPidFile, String(child.pid));
}
if (flood) {
  const more = () => process.stdout.write("x".repeat(1 << 20), more);
  more();
}
process.stdout.write(stdout);
process.stderr.write(stderr);
process.exitCode = exitCode;
