import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import { Failure } from "../base/failure.ts";
import { namesIn } from "../store/files.ts";
import { readUserText } from "../store/user-text.ts";
import { DOCUMENT_LENSES } from "./allowed-kinds.ts";
import adversarial from "./lenses/adversarial.md";
import cli from "./lenses/cli.md";
import code from "./lenses/code.md";
import coherence from "./lenses/coherence.md";
import design from "./lenses/design.md";
import feasibility from "./lenses/feasibility.md";
import product from "./lenses/product.md";
import scope from "./lenses/scope.md";
import security from "./lenses/security.md";

export interface Lens {
  name: string;
  instructions: string;
  /** What it can raise, each with its meaning. A lens that lists none may raise anything. */
  kinds: Map<string, string>;
  reads: "code" | "documents" | "all";
  /** Worst first. */
  severities: string[];
  hasScorecard: boolean;
}

const OURS = new Map(
  Object.entries({ code, cli, adversarial, product, scope, feasibility, coherence, design, security }),
);
const KINDS_SECTION = /^#+ *Kinds:? *\n([\s\S]*?)(?=^#|$(?![\s\S]))/im;

function parseLens(name: string, text: string, reads: Lens["reads"]): Lens {
  // A dash may stand for the colon between a kind and its meaning.
  const section = KINDS_SECTION.exec(text)?.[1]?.replace(/^( *\S+ [^:\n]{1,100}?) [-–—]{1,2} /gm, "$1: ");
  const listed = section?.matchAll(/^ *(?:[-*+•]|\d+[.)]) {1,8}[`*]{0,4}([^:`*\n]{1,100})[`*]{0,4}:?[`*]{0,4}(.*)$/gm);
  const kinds = new Map([...(listed ?? [])].map(([, kind = "", meaning = ""]) => [kindName(kind), meaning.trim()]));
  const hasScorecard = reads === "code" && name === "cli";
  const severities = hasScorecard ? ["blocker", "friction", "optimization"] : ["critical", "major", "minor"];
  const instructions = (kinds.size > 0 ? text.replace(KINDS_SECTION, "") : text).trim();
  return { name, instructions, kinds, reads, severities, hasScorecard };
}

export function kindName(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "-");
}

/** The folder of the user's lenses. It is outside the repository, so that a PR cannot add a lens. */
function userFolder(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "fude", "lenses");
}

function lensNames(): string[] {
  return [
    ...new Set([...OURS.keys(), "documents", ...namesIn(userFolder(), ".md").map((name) => basename(name, ".md"))]),
  ];
}

/** Each name is a built-in lens, `documents` for the seven document lenses, a lens in the user's folder, or a path. */
export async function loadLenses(names: string[], cwd: string): Promise<Lens[]> {
  const wanted = (names.length > 0 ? names : ["code", "documents"]).flatMap((name) =>
    name === "documents" ? DOCUMENT_LENSES : name,
  );
  return Promise.all([...new Set(wanted)].map((name) => loadLens(name, cwd)));
}

async function loadLens(name: string, cwd: string): Promise<Lens> {
  const ours = OURS.get(name);
  if (ours) return parseLens(name, ours, DOCUMENT_LENSES.includes(name) ? "documents" : "code");
  const isPath = /[\\/.]/.test(name) && !lensNames().includes(name);
  if (!isPath && !lensNames().includes(name)) {
    throw new Failure("usage", `There is no lens ${name}; use ${lensNames().join(", ")}, or a Markdown file's path.`);
  }
  const file = isPath ? resolve(cwd, name.replace(/^~(?=[\\/])/, homedir())) : join(userFolder(), `${name}.md`);
  const lens = parseLens(basename(file).replace(/\.\w+$/, ""), await readUserText(file), "all");
  if (lens.instructions) return lens;
  throw new Failure("usage", `${file} has no instructions; write in it what to look for.`);
}
