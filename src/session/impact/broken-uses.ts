import { groupBy } from "../../base/group-by.ts";
import { maskedCode } from "../../review/impact/languages.ts";
import { type Diagnostic, ERROR } from "../../review/problems/diagnostic.ts";
import type { Contents } from "../content/contents.ts";
import type { Use } from "./find-impact.ts";

const MAX_CALL_LINES = 20;

/** The uses that have an error on their line, or among the arguments below it. They keep their order. */
export async function brokenUses(
  contents: Contents,
  head: string,
  uses: Use[],
  diagnostics: (Diagnostic & { path: string })[],
): Promise<Map<Use, Diagnostic>> {
  const errors = groupBy(
    diagnostics.filter(({ severity }) => severity === ERROR),
    ({ path }) => path,
  );
  const code = new Map<string, string[]>();
  for (const path of errors.keys())
    code.set(path, maskedCode(path, (await contents.read({ commit: head, path })).lines ?? []));
  return new Map(
    uses.flatMap((use) => {
      const last = endOfCall(code.get(use.path) ?? [], use);
      const error = errors.get(use.path)?.find(({ line }) => use.line <= line && line <= last);
      return error ? [[use, error] as const] : [];
    }),
  );
}

/** The line that closes the brackets which are opened from the name on. */
function endOfCall(code: readonly string[], { line, declaration }: Use): number {
  let depth = 0;
  for (const [offset, text] of code.slice(line - 1, line - 1 + MAX_CALL_LINES).entries()) {
    const rest = offset === 0 ? text.slice(Math.max(0, text.indexOf(declaration.name))) : text;
    depth += rest.split("(").length - rest.split(")").length;
    if (depth <= 0) return line + offset;
  }
  return line;
}
