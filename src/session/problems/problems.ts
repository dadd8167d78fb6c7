// Adds up what the servers have said so far.
import { groupBy } from "../../base/group-by.ts";
import { isCode } from "../../review/impact/languages.ts";
import type { Diagnostic } from "../../review/problems/diagnostic.ts";
import { matchDiagnostics } from "../../review/problems/match.ts";
import type { Answer } from "../impact/language-servers.ts";
import type { FileToCheck } from "./files-to-check.ts";

export interface Problem extends Diagnostic {
  path: string;
  /** Its server gave no answer for the base, which may have had it too. */
  mayBeOld: boolean;
}

export interface Problems {
  /** Those that the head has and the base lacks, errors first. */
  found: Problem[];
  /** How many the base has and the head lacks. */
  gone: number;
  /** How many of the head's files every server of theirs has answered for. */
  checked: number;
  /** For each of the others, why not. */
  unchecked: Map<string, string>;
  /** Those that have answered. */
  servers: string[];
}

/** One server's work on one file. A side that lacks the file has no diagnostics. */
export interface Check {
  server: string;
  file: FileToCheck;
  base: Answer<Diagnostic[]>;
  head: Answer<Diagnostic[]>;
}

export function problemsIn(files: readonly FileToCheck[], checks: readonly Check[]): Problems {
  const added = new Set<Diagnostic>();
  const gone = new Set<Diagnostic>();
  for (const own of groupBy(checks, ({ server }) => server).values()) {
    const matched = matchDiagnostics(
      own.map(({ file, base, head }) => ({ ...file, base: base.value ?? [], head: head.value ?? [] })),
    );
    for (const one of matched.added) added.add(one);
    for (const one of matched.gone) gone.add(one);
  }
  const servers = new Set(checks.flatMap(({ server, file, head }) => (head.value && file.names.head ? server : [])));
  const problems: Problems = { found: [], gone: 0, checked: 0, unchecked: new Map(), servers: [...servers] };
  const byFile = groupBy(checks, ({ file }) => file);
  for (const file of files) {
    const { path } = file;
    const own = byFile.get(file) ?? [];
    // Prose and settings need no server.
    if (own.length === 0 && !isCode(path)) continue;
    let reason = own.length === 0 ? "no language server" : undefined;
    for (const { base, head } of own) {
      const news = (head.value ?? []).filter((one) => added.has(one)).sort((one, other) => one.line - other.line);
      problems.found.push(...news.map((one) => ({ ...one, path, mayBeOld: !base.value })));
      if (head.value) problems.gone += (base.value ?? []).filter((one) => gone.has(one)).length;
      reason ??= head.problem ?? (news.length > 0 && base.problem ? `${base.problem} on the base` : undefined);
    }
    if (!file.names.head) continue;
    if (reason) problems.unchecked.set(path, reason);
    else problems.checked++;
  }
  problems.found.sort((one, other) => Number(one.mayBeOld) - Number(other.mayBeOld) || one.severity - other.severity);
  return problems;
}
