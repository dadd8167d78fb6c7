/** What the head was at some moment: a commit of a PR, or the tree of a local review. */
export interface Sighting {
  head: string;
  /** For a tree, the commit that was checked out. */
  commit?: string;
  /** In ms. The commit was pushed no later than this. */
  at: number;
  /** Set when `at` is the time of the push itself. */
  isExact?: boolean;
  isForced?: boolean;
  /** Where the PR's diff started then. GitHub does not record it. */
  base?: string;
}

/** One version of the PR. The first is the head that it was opened with. */
export interface Push extends Sighting {
  /** `v1`, `v2`… */
  name: string;
  /** Names it for good. GitHub's record can add to a PR's list, which shifts the names. */
  id: string;
}

export function commitOf({ commit, head }: Sighting): string {
  return commit ?? head;
}

/** What GitHub records of a PR's earlier heads and bases, oldest first. */
export interface PushRecord {
  /** Every push to the branch. Empty where the server or the token does not give them. */
  pushes: Sighting[];
  /** The two ends of each force-push. */
  forcePushes: Sighting[];
  /** Tips of the base that a retarget or a force-push replaced, and until when each was the base. */
  formerBases: { tip: string; until: number }[];
}

export const NO_RECORD: PushRecord = { pushes: [], forcePushes: [], formerBases: [] };

/**
 * Merges accounts of a PR's heads, each oldest first, into one list that ends with `current`. The first account that
 * has anything sets the order, and the later ones add the heads that it lacks.
 */
export function orderPushes(accounts: Sighting[][], current: Sighting): Push[] {
  const merged = accounts.reduce<Sighting[]>(
    (known, account) => (known.length === 0 ? withoutRepeats(account) : filledIn(known, withoutRepeats(account))),
    [],
  );
  const bases = new Map<string, string>();
  for (const { head, base } of accounts.flat()) if (base && !bases.has(head)) bases.set(head, base);
  // An account may be newer than the review on screen.
  const last = merged.findLastIndex(({ head }) => head === current.head);
  const ending = last >= 0 ? merged.slice(0, last + 1) : [...merged, current];
  return ending.map((one, at) => ({ ...one, base: bases.get(one.head), name: `v${at + 1}`, id: `push:${one.head}` }));
}

function withoutRepeats(account: Sighting[]): Sighting[] {
  return account.filter(({ head }, at) => head !== account[at - 1]?.head);
}

/** Two accounts may go by different clocks, so the heads that they share count for more than their times. */
function filledIn(known: Sighting[], account: Sighting[]): Sighting[] {
  const all = [...known];
  const indexOf = (head: string, from = 0): number => all.findIndex((one, at) => at >= from && one.head === head);
  let earliest = 0;
  for (const [at, sighting] of account.entries()) {
    if (indexOf(sighting.head) >= 0) {
      earliest = Math.max(earliest, indexOf(sighting.head, earliest) + 1);
      continue;
    }
    const nextShared = account.slice(at + 1).find(({ head }) => indexOf(head, earliest) >= 0);
    const latest = nextShared ? indexOf(nextShared.head, earliest) : all.length;
    const byTime = all.findLastIndex((one) => one.at <= sighting.at) + 1;
    const place = Math.max(earliest, Math.min(latest, byTime));
    all.splice(place, 0, sighting);
    earliest = place + 1;
  }
  return all;
}
