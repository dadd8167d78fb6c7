import { GitHub } from "./github.ts";

/** Starts a stand-in for GitHub on a free loopback port. See README.md. */
export async function startGitHub({ latency = 0 } = {}) {
  const github = new GitHub();
  github.latency = latency;
  await github.listen();
  return github;
}
