import { pointIds } from "../collect/item.ts";
import type { Change, Round } from "../round/round.ts";
import { changesIn, type Fixes } from "./fixes.ts";

/** Changes as the user reads them under their item. */
export async function shownChanges({ candidates }: Fixes, changes: Change[]) {
  const distinct = new Map(changes.map((change) => [JSON.stringify(change), change]));
  return candidates ? Promise.all([...distinct.values()].map((change) => candidates.versions.shown(change))) : [];
}

export interface ShownProposal {
  id: string;
  title: string;
  changes: { place: string; diff: string[] }[];
  /** It only rewrites the commented lines, so `--yes` is enough. */
  is_rewrite: boolean;
  /** This run takes it. */
  accepted: boolean;
}

export async function shownProposals({ state }: Round, fixes: Fixes): Promise<ShownProposal[]> {
  const shown = state.items.map(async (item) => {
    const ids = pointIds(item).filter((id) => !state.pushed[id] && fixes.proposals.has(id));
    const own = ids.flatMap((id) => fixes.proposals.get(id) ?? []);
    const taken = ids.flatMap((id) => changesIn(fixes.byPoint.get(id)));
    const changes = own.flatMap((one) => one.changes);
    const [is_rewrite, accepted] = [
      own.every(({ kind }) => kind === "rewrite"),
      changes.every((one) => taken.includes(one)),
    ];
    return { id: item.id, title: item.title, changes: await shownChanges(fixes, changes), is_rewrite, accepted };
  });
  return (await Promise.all(shown)).filter(({ changes }) => changes.length > 0);
}
