import { onTestFinished } from "vitest";
import { startGitHub } from "../github/index.ts";
import { fudeAt } from "./fude.ts";

/** Forty lines, with some replaced. */
export const numbered = (changed = {}) =>
  Array.from({ length: 40 }, (_, index) => `${changed[index + 1] ?? `line ${index + 1}`}\n`).join("");

export const CHANGED = { 5: "five", 30: "thirty" };

/** A PR whose diff covers lines 2-8 and 27-33 of a.txt, and the command outside any clone of it. */
export async function smallPull() {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  const repo = github.createRepo("acme/shop", { "a.txt": numbered(), "old.txt": "moved\nas\nit\nis\n" });
  repo.commit("feature", { "a.txt": numbered(CHANGED), "old.txt": null, "new.txt": "moved\nas\nit\nis\n" });
  const pr = repo.openPull({ head: "feature" });
  const fude = fudeAt(github);
  const on = (args: string[]) => [...args, "-R", "acme/shop", "--pr", "1"];
  return {
    github,
    repo,
    pr,
    fude,
    run: (args: string[], options = {}) => fude.run(on(args), options),
    json: (args: string[], options = {}) => fude.json(on(args), options),
    thread: (more = {}) => pr.addThread({ path: "a.txt", line: 5, body: "Why?", ...more }),
    writes: () => github.requests.filter(({ isWrite }) => isWrite),
  };
}

export const words = (text: string) => text.split(" ");
