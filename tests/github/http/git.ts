import { spawn } from "node:child_process";
import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { gitEnv } from "../git/run.ts";

const GIT_PATH = /^\/([^/]+)\/([^/]+?)(?:\.git)?(\/info\/refs|\/git-upload-pack|\/git-receive-pack)$/;

export const isGitPath = (path: string) => GIT_PATH.test(path);

async function runBackend(env, input: Buffer) {
  const child = spawn("git", ["http-backend"], { env: { ...gitEnv, ...env }, stdio: ["pipe", "pipe", "ignore"] });
  // The backend may refuse a request without reading it.
  child.stdin.on("error", () => {}).end(input);
  const [output] = await Promise.all([buffer(child.stdout), once(child, "close")]);
  const split = output.indexOf("\r\n\r\n");
  const lines = output.subarray(0, split).toString().split("\r\n");
  const { status = "200", ...headers } = Object.fromEntries(lines.map((line) => line.toLowerCase().split(": ")));
  return { status: Number.parseInt(status, 10), headers, bytes: output.subarray(split + 4) };
}

/** Git's smart HTTP. A push has moved its pull requests by the time it is answered. */
export async function serveGit(github, { method, headers }, url: URL, bytes: Buffer) {
  const [, owner, name, action] = GIT_PATH.exec(url.pathname);
  const service = url.searchParams.get("service") ?? action.slice(1);
  const isWrite = action === "/git-receive-pack";
  github.gitRequests.push({ method, path: url.pathname, service, isWrite });
  const repo = github.findRepo(owner, name);
  if (!repo) return { status: 404, bytes: "Repository not found." };
  const env = {
    GIT_PROJECT_ROOT: repo.dir,
    GIT_HTTP_EXPORT_ALL: "1",
    GIT_PROTOCOL: headers["git-protocol"],
    PATH_INFO: action,
    QUERY_STRING: url.search.slice(1),
    REQUEST_METHOD: method,
    CONTENT_TYPE: headers["content-type"],
    CONTENT_LENGTH: String(bytes.length),
    HTTP_CONTENT_ENCODING: headers["content-encoding"],
  };
  const reply = await runBackend(env, bytes);
  if (isWrite) repo.sync();
  return reply;
}
