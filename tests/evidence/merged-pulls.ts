// Merged PRs of public repositories, chosen by rule from local clones, and the files of theirs that were later fixed.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { git, tryGit } from "../github/git/run.ts";

/** The order was tuned on one set. History is read back from the commit that is named. */
const REPOSITORIES = `
  tuned Go cli/cli 44ee177607
  tuned Lua pwntester/octo.nvim d05b852ad7
  tuned Python python-poetry/poetry f467023368
  tuned TypeScript microsoft/vscode-pull-request-github 849821a349
  held-out Go jesseduffield/lazygit ea91639546
  held-out Lua NeogitOrg/neogit 43ea1a0854
  held-out Python Textualize/textual 1d99508b92
  held-out TypeScript honojs/hono 28a9c12891`;

const FILES = { least: 8, most: 60 };
const MAX_LINES = 5000;
/** A fix that is larger says little about where the defect was. */
const FIX = { subject: /\b(?:fix(?:e[sd])?|bug|regression|crash|panic)\b/i, files: 4, deletions: 20 };
const NOT_A_DEFECT = /\b(?:typos?|lint\w*|docs?|format\w*|style|spelling|comments?)\b/i;

export function repositoriesIn(folder: string, only?: string) {
  return REPOSITORIES.trim()
    .split("\n")
    .flatMap((line) => {
      const [set, language, name, tip] = line.trim().split(" ");
      if (only && ![set, language, name].includes(only)) return [];
      const places = [name, name.replace("/", "+"), name.split("/")[1]].map((path) => join(folder, path));
      const root = places.find((path) => existsSync(path));
      if (!root) console.error(`Skipped ${name}: there is no clone of it in ${folder}.`);
      return root ? { set, language, name, tip, root } : [];
    });
}

/** The latest commits of the main line, newest first. Each stands for all that it merged. */
export function mainLine(root: string, tip: string, count: number) {
  const format = "--format=%x00%H %P%n%s%n%b";
  const log = git(root, ["log", "--first-parent", format, `-${count}`, tip]);
  return log
    .split("\0")
    .slice(1)
    .map((entry) => {
      const [ids, subject, body = ""] = entry.split("\n");
      const [head, base] = ids.split(" ");
      // A clone may lack large files. Such a commit counts as empty.
      const stat = tryGit(root, ["diff", "-M", "--shortstat", `${head}^`, head]).stdout.toString();
      const [files, additions, deletions] = ["file", "insertion", "deletion"].map((word) =>
        Number(new RegExp(`(\\d+) ${word}`).exec(stat)?.[1] ?? 0),
      );
      const number = /^Merge pull request #(\d+)|\(#(\d+)\)$/.exec(subject)?.slice(1).join("");
      const title = subject.startsWith("Merge pull request") ? body : subject;
      return { head, base, number, title, files, additions, deletions };
    });
}

/** A PR that is large enough for its order to matter, and small enough to be read. */
export function isSizeable({ number, files, additions, deletions }): boolean {
  return Boolean(number) && files >= FILES.least && files <= FILES.most && additions + deletions <= MAX_LINES;
}

/** By commit of the main line, the files in which it wrote a line that a small fix later changed or deleted. */
export function laterFixed(root: string, commits): Record<string, string[]> {
  const fixed = {};
  const isFix = ({ title, files, deletions }) =>
    FIX.subject.test(title) &&
    !NOT_A_DEFECT.test(title) &&
    files > 0 &&
    files <= FIX.files &&
    deletions <= FIX.deletions;
  for (const { base, head } of commits.slice(0, -2).filter(isFix)) {
    for (const patch of git(root, ["diff", "-U0", "--no-renames", base, head]).split(/^diff --git /m)) {
      const path = /^--- a\/(.*)$/m.exec(patch)?.[1];
      const hunks = [...patch.matchAll(/^@@ -(\d+)(?:,(\d+))?/gm)].filter(([, , count]) => count !== "0");
      if (!path || hunks.length === 0) continue;
      const ranges = hunks.map(([, start, count = "1"]) => `-L${start},+${count}`);
      const since = `^${commits.at(-1).head}`;
      const blame = git(root, ["blame", "--first-parent", "--line-porcelain", ...ranges, since, base, "--", path]);
      for (const [, commit, name] of blame.matchAll(/^([0-9a-f]{40}) \d+ \d+[\s\S]*?^filename (.*)$/gm))
        fixed[commit] = [...new Set([...(fixed[commit] ?? []), name])];
    }
  }
  delete fixed[commits.at(-1).head];
  return fixed;
}
