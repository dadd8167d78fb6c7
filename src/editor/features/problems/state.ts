import type { ChangedDeclaration } from "../../../review/impact/changed-declarations.ts";
import type { Problem, Problems } from "../../../session/problems/problems.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { PlacedDiagnostic } from "../lsp/buffer-diagnostics.ts";

/** What a check has found so far, between which versions. */
export interface Result extends Problems {
  base: string;
  head: string;
  declarations: ChangedDeclaration[];
  stage: "running" | "cancelled" | "done";
}

interface ProblemsState {
  running?: AbortController;
  result?: Result;
  /** The diagnostics that Neovim holds on changed lines. */
  held?: { head: string; diagnostics: PlacedDiagnostic[] };
  /** Each says whether `held` is of use just now. */
  wishes: (() => boolean)[];
  onHeld?(): Promise<void>;
  /** Our quickfix list, and the problem on each of its first rows. */
  list?: { id: number; problems: Problem[]; fingerprint: string };
}

export const newProblemsState = (): ProblemsState => ({ wishes: [] });

/** Undefined once the change has moved on. */
export function currentResult(review: ActiveReview): Result | undefined {
  const { result } = review.stateFor(newProblemsState);
  const { base, head } = review.state.changes ?? {};
  return result && result.head === head && result.base === base ? result : undefined;
}

/** All that is known to be wrong at the head: what the check found, then what else Neovim holds. */
export function knownProblems(review: ActiveReview): PlacedDiagnostic[] {
  const { held } = review.stateFor(newProblemsState);
  const found = currentResult(review)?.found ?? [];
  const keyOf = ({ path, line, message }: PlacedDiagnostic): string => `${path} ${line} ${message.split("\n")[0]}`;
  const listed = new Set(found.map(keyOf));
  const others = held && held.head === review.state.changes?.head ? held.diagnostics : [];
  return [...found, ...others.filter((one) => !listed.has(keyOf(one)))];
}
