import type { Git } from "../../git/git.ts";
import { deleteRefs, keepObjects, keptRefs } from "../../git/kept-refs.ts";
import { holdsOwnCommit } from "../../git/own-commits.ts";
import type { Repository } from "../../git/repository.ts";
import type { Round } from "../../review/model/local-review.ts";
import type { Push, Sighting } from "../../review/model/pushes.ts";
import { digest } from "../../store/files.ts";
import type { LocalPointer } from "../../store/local-log.ts";
import { log } from "../../store/log.ts";
import type { Contents } from "../content/contents.ts";
import type { Pushes } from "../pushes/pushes.ts";

/** A state of the work tree. `base` is where it left the base branch, whatever scope is shown. */
export type TreeVersion = Pick<Round, "tree" | "commit" | "base" | "baseRef">;

/** The versions of a local review: the work tree at the end of each round, and as it is now. */
export class Rounds implements Pushes {
  sent: Round[] = [];
  now: TreeVersion & { at: number } = { tree: "", at: 0 };
  private readonly git: Git;
  /** Work trees share their refs, and each knows only its own reviews. */
  private readonly owner: string;
  private readonly ownCommits = new Map<string, Promise<boolean>>();

  constructor(
    repository: Repository,
    private readonly contents: Contents,
    private readonly pointer: Pick<LocalPointer, "id" | "branch">,
  ) {
    this.git = repository.git;
    this.owner = `local_${digest(repository.root).slice(0, 8)}`;
  }

  known(): Push[] {
    const versions = [...this.sent.map((round) => ({ ...round, at: Date.parse(round.createdAt) || 0 })), this.now];
    return versions.map(({ tree, commit, base, at }, index) => {
      const name = `v${index + 1}`;
      // Before the first commit, the base is the empty tree.
      return { name, id: name, head: tree, commit: commit ?? base, base, at, isExact: true };
    });
  }

  async list(): Promise<Push[]> {
    return this.known();
  }

  obtain(heads: string[]): Promise<boolean[]> {
    return Promise.all(heads.map((head) => this.contents.obtain(head)));
  }

  /** A review works without its refs until git collects garbage, so a failure is only logged. */
  async keep(ids: string[]): Promise<void> {
    await keepObjects(this.git, this.owner, this.pointer.id, ids).catch((error: unknown) =>
      log("A snapshot could not be kept", error),
    );
  }

  async baseOf({ base }: Sighting): Promise<string | undefined> {
    return base;
  }

  async rebaseOf(from: Sighting, to: { head: string; base: string }): ReturnType<Pushes["rebaseOf"]> {
    const find = (tree: string, base?: string) => this.sent.findLast((one) => one.tree === tree && one.base === base);
    const earlier = find(from.head, from.base);
    const later = to.head === this.now.tree ? this.now : find(to.head, to.base);
    // A base that the user has exchanged for another brought nothing in.
    if (!earlier?.commit || !earlier.base || !later?.base || earlier.baseRef !== later.baseRef) return undefined;
    if (earlier.base === later.base) return undefined;
    const key = `${earlier.base} ${later.base}`;
    const isOwn = this.ownCommits.get(key) ?? holdsOwnCommit(this.git, this.pointer.branch, earlier.base, later.base);
    this.ownCommits.set(key, isOwn);
    // Work that was committed on the base branch, or pushed to it, has moved the base and is still news.
    return (await isOwn) ? undefined : { base: earlier.base, onto: later.base };
  }

  /** Lets go of the snapshots of every review in this work tree but these. */
  async keepOnly(reviewIds: string[]): Promise<void> {
    const ended = [...(await keptRefs(this.git, this.owner))].filter(([id]) => !reviewIds.includes(id));
    await deleteRefs(
      this.git,
      ended.flatMap(([, refs]) => refs),
    );
  }
}
