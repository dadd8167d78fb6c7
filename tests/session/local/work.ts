import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { allOf } from "../../../src/review/lines/picked-lines.ts";
import { git, temporaryFolder } from "../../editor/editor.ts";

/** A repository with one commit on main, and `branch` checked out. */
export function repositoryWith(files, { branch = "feature", dir = temporaryFolder() } = {}) {
  git(dir, "init", "-b", "main");
  writeFileSync(join(dir, ".git/config"), "[user]\nname = Dev\nemail = dev@example.com\n[gc]\nauto = 0\n", {
    flag: "a",
  });
  writeAll(dir, files);
  commitAll(dir, "Start");
  if (branch !== "main") git(dir, "switch", "-c", branch);
  return dir;
}

export function writeAll(dir: string, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
}

export function commitAll(dir: string, message: string, ...flags: string[]) {
  git(dir, "add", "-A");
  git(dir, "commit", "--allow-empty", "-m", message, ...flags);
}

/** The work tree's files by path, as lines. */
export function filesOnDisk(dir: string, folder = dir): Map<string, string[]> {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."));
  return new Map(
    entries.flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return [...filesOnDisk(dir, path)];
      return [[relative(dir, path), readFileSync(path, "utf8").split("\n").slice(0, -1)]];
    }),
  );
}

/** Some edits of a diff, as the changes view hands them to a revert. */
export function shownChange({ file, before, after, edits }, from: string, chosen = edits) {
  const base = { commit: from, path: file.oldPath ?? file.path };
  const shown = file.status === "deleted" ? undefined : after;
  return { path: file.path, base, before, after: shown, edits, picked: allOf(chosen) };
}
