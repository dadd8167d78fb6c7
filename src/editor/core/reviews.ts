import { cloneOf, type TabPlace } from "../rpc/context.ts";
import type { ActiveReview } from "./active-review.ts";

/** The running reviews, and which one each tab page shows. */
export class Reviews {
  /** The most recently shown comes last. */
  all: ActiveReview[] = [];
  /** Those that have stopped, until they have given their work tree back. */
  readonly ending = new Map<ActiveReview, Promise<unknown>>();
  /** What stopped reviews left undone, by their source's folder. */
  readonly leftovers = new Map<string, string>();
  private places: TabPlace[] = [];
  private readonly shared = new Map<number, ActiveReview>();
  private readonly clones = new Map<string, string | undefined>();

  get tabs(): number[] {
    return this.places.map(({ tab }) => tab);
  }

  see(places: TabPlace[], current: number): void {
    this.places = places;
    const shown = this.shownIn(current);
    if (shown && shown !== this.all.at(-1)) this.all = [...this.all.filter((other) => other !== shown), shown];
  }

  add(review: ActiveReview): void {
    this.all = [...this.all, review];
    this.leftovers.delete(review.session.source.folder);
  }

  remove(review: ActiveReview): void {
    this.all = this.all.filter((other) => other !== review);
    for (const [tab, shared] of this.shared) if (shared === review) this.shared.delete(tab);
  }

  /** The review that was started in a tab page. */
  ownedBy(tab: number): ActiveReview | undefined {
    return this.all.find((review) => review.tab === tab);
  }

  /** A tab page's own review, else that of its repository. Outside any repository, it is the last one shown. */
  shownIn(tab: number): ActiveReview | undefined {
    const own = this.ownedBy(tab);
    const place = this.places.find((one) => one.tab === tab);
    if (own || !place || this.all.length === 0) return own;
    const clone = place.name.startsWith("fude://") ? undefined : this.cloneAt(place);
    const candidates = clone ? this.inClone(clone) : this.all;
    const review = candidates.find((one) => one === this.shared.get(tab)) ?? candidates.at(-1);
    if (review) this.shared.set(tab, review);
    return review;
  }

  inClone(root: string): ActiveReview[] {
    return this.all.filter((review) => review.realRoot === root);
  }

  /** Moves each review whose tab page has closed to one that shares it. Returns those that no tab page shows. */
  rehome(): ActiveReview[] {
    const { tabs } = this;
    return this.all.filter((review) => {
      if (tabs.includes(review.tab)) return false;
      const heir = tabs.find((tab) => !review.olderTabs.includes(tab) && this.shownIn(tab) === review);
      review.tab = heir ?? review.tab;
      return heir === undefined;
    });
  }

  /** For when the disk may have changed. */
  forgetFolders(): void {
    this.clones.clear();
  }

  private cloneAt({ name, cwd }: TabPlace): string | undefined {
    const key = `${name}\0${cwd}`;
    if (!this.clones.has(key)) this.clones.set(key, cloneOf(name, cwd));
    return this.clones.get(key);
  }
}
