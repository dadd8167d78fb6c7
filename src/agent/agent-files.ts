import { posix } from "node:path";
import type { ChangeFiles } from "./change.ts";

const anywhere = (...names: string[]): RegExp => new RegExp(`(^|/)(${names.join("|")})(/|$)`);

const INSTRUCTIONS = anywhere(
  String.raw`(agents?|claude|gemini|qwen|warp|crush)(\.(local|override))?\.md$`,
  String.raw`\.(cursor|windsurf|cline|roo)?rules|\.goosehints|\.junie/guidelines\.md|\.kiro/steering`,
  String.raw`\.(claude|cursor|windsurf|roo|kilocode|amazonq|augment|trae)/rules`,
  String.raw`\.github/(copilot-instructions\.md|instructions)`,
);
// gemini takes its server's address from `.env`, and the ignore files hide code from an agent's search.
const SETTINGS = anywhere(
  String.raw`\.(claude|claude-plugin|codex|gemini|agents|cursor|windsurf|qwen|opencode|continue|aider[^/]*)`,
  String.raw`\.(roo|roomodes|kilocode|amazonq|augment|trae|junie|goose|kiro/(settings|hooks|agents))`,
  String.raw`\.github/(agents|chatmodes|prompts|skills|hooks)|\.vscode/mcp\.json|opencode\.jsonc?`,
  String.raw`\.(env(\.local)?|mcp\.json|claude\.json|aiexclude|(gemini|claude|codex|cursor|cline|roo|ai|rg)?ignore)`,
);
const IMPORT = /(?<![^\s*_([])@((?:\\ |[^\s`*()[\]])+)/g;
const MOST_IMPORTS = 20;

/** A path as a file system that ignores case, Unicode forms and trailing dots would match it. */
export function foldedPath(path: string): string {
  const parts = path
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .toLowerCase()
    .split("/");
  return parts.map((part) => part.replace(/(?<![. ])[. ]+$/, "")).join("/");
}

/** Whether agent programs load this file unasked: as part of their prompt, or as settings that can run commands. */
export function isAgentFile(path: string): boolean {
  const folded = foldedPath(path);
  return INSTRUCTIONS.test(folded) || SETTINGS.test(folded);
}

/**
 * The base's instruction files, by path. Its settings files are left out, because their hooks would run the PR's
 * scripts. Links and `@path` imports are resolved in the base, since in the agent's folder they would lead to the PR's
 * files.
 */
export async function baseInstructions({ base, head }: ChangeFiles): Promise<Map<string, string>> {
  const [inBase, inHead] = await Promise.all([base.list(), head.list()]);
  const links = new Set(inBase.files.filter(({ isLink }) => isLink).map(({ path }) => path));
  const known = new Set([...inBase.files, ...inHead.files].map(({ path }) => foldedPath(path)));

  async function textOf(path: string, hops = 4): Promise<string | undefined> {
    const bytes = leadsOutside(path) ? undefined : await base.read(path);
    const text = bytes && Buffer.from(bytes).toString();
    if (text === undefined || !links.has(path)) return text;
    return hops > 0 ? textOf(resolveFrom(path, text), hops - 1) : undefined;
  }

  async function withImports(path: string): Promise<string | undefined> {
    const wanted = new Set([path]);
    const parts: string[] = [];
    for (const file of wanted) {
      const text = (await textOf(file))?.replace(IMPORT, (written, name: string) => {
        const target = resolveFrom(file, name.replaceAll("\\ ", " ").replace(/#.*|(?<![.,;:])[.,;:]+$/, ""));
        if (!known.has(foldedPath(target)) && !leadsOutside(target)) return written;
        if (wanted.size <= MOST_IMPORTS) wanted.add(target);
        return name;
      });
      if (text !== undefined) parts.push(file === path ? text : `# From ${file}\n\n${text}`);
    }
    return parts.length > 0 ? parts.join("\n") : undefined;
  }

  const instructions = new Map<string, string>();
  for (const { path } of inBase.files) {
    const text = INSTRUCTIONS.test(foldedPath(path)) && isSafePath(path) ? await withImports(path) : undefined;
    if (text !== undefined) instructions.set(path, text);
  }
  return instructions;
}

function resolveFrom(file: string, target: string): string {
  return /^[/~]/.test(target) ? target : posix.join(posix.dirname(file), target);
}

function leadsOutside(path: string): boolean {
  return /^(\/|~|\.\.(\/|$))/.test(path);
}

/** Rejects paths that would leave the folder or make it a git repository. A tree object can hold such names. */
export function isSafePath(path: string): boolean {
  if (process.platform === "win32" && /[\\:]|~\d/.test(path)) return false;
  return foldedPath(path)
    .split("/")
    .every((part) => part !== "" && part !== ".git");
}
