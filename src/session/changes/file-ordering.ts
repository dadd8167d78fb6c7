import type { ChangedFile } from "../../review/model/pull-request.ts";
import { type FileOrder, ROLES, roleOfPath } from "../../review/order/role.ts";
import { inChosenOrder, type OrderFile } from "./chosen-order.ts";
import type { MappedFile, OrderRequest } from "./map-change.ts";

interface OrderingOptions {
  order: FileOrder;
  orderFile?: OrderFile;
  /** The file that the reader has come down to from the top, if any. */
  reached(): string | undefined;
}

/**
 * The order of one scope's files while someone reads them. Until the files have been read it goes by their paths' roles.
 * No file that the reader has passed changes its place.
 */
export class FileOrdering {
  /** In order. It is replaced, never changed. */
  files: ReadonlyMap<string, MappedFile> = new Map();
  /** Whether `files` comes from the contents of the latest version. */
  isMapped = false;
  private versions?: string;
  /** Once it is set, a later version only adds files to the order or takes them out. */
  private isFixed = false;
  private readonly guessed = new Set<string>();
  private request?: OrderRequest;
  private mapping?: { done: Promise<void>; stop: AbortController };
  private sorted = new WeakMap<readonly ChangedFile[], ChangedFile[]>();

  constructor(readonly options: OrderingOptions) {}

  /** Call after any change to the review. A version that `isTentative`, as one from the cache is, binds no later one. */
  follow(request: OrderRequest, { isTentative }: { isTentative: boolean }): void {
    const { from, to, files } = request.comparison;
    if (this.versions === `${from} ${to}`) {
      this.isFixed ||= this.isMapped && !isTentative;
      return;
    }
    this.stop();
    this.versions = `${from} ${to}`;
    this.request = request;
    this.isMapped = false;
    for (const { path } of files) if (!this.files.has(path)) this.guessed.add(path);
    const guesses = files.map(
      ({ path }) => this.files.get(path) ?? { path, role: roleOfPath(path), reason: "", symbols: [] },
    );
    const byRole = ROLES.flatMap((role) => guesses.filter((file) => file.role === role));
    this.take(request, byRole, [...this.files.keys()]);
  }

  /** Reads the files, unless that has begun. A try that failed is made again. */
  map(): Promise<void> {
    const { request } = this;
    if (!request || this.mapping) return this.mapping?.done ?? Promise.resolve();
    const stop = new AbortController();
    const run = async (): Promise<void> => {
      const { mapChange } = await import("./map-change.ts");
      const mapped = await mapChange({ ...request, signal: stop.signal });
      if (stop.signal.aborted) return;
      const shown = [...this.files.values()];
      const reached = this.options.reached();
      // A file that this version added has had only a guess at its place.
      const kept = this.isFixed
        ? shown.filter(({ path }) => !this.guessed.has(path))
        : shown.slice(0, shown.findIndex(({ path }) => path === reached) + 1);
      this.take(
        request,
        mapped,
        kept.map(({ path }) => path),
        { areFirst: !this.isFixed },
      );
      this.guessed.clear();
      this.isMapped = true;
    };
    const done = run().catch((error: unknown) => {
      if (stop.signal.aborted) return;
      this.mapping = undefined;
      throw error;
    });
    this.mapping = { done, stop };
    return done;
  }

  get isMapping(): boolean {
    return this.mapping !== undefined && !this.isMapped;
  }

  /** The same list for the same files, until the order changes. Those of another version come last. */
  sort(files: readonly ChangedFile[]): ChangedFile[] {
    let sorted = this.sorted.get(files);
    if (!sorted) {
      const byPath = new Map(files.map((file) => [file.path, file]));
      const known = [...this.files.keys()].flatMap((path) => byPath.get(path) ?? []);
      sorted = [...known, ...files.filter(({ path }) => !this.files.has(path))];
      this.sorted.set(files, sorted);
    }
    return sorted;
  }

  stop(): void {
    this.mapping?.stop.abort();
    this.mapping = undefined;
  }

  /** The `kept` files stay in their order. Each other one goes before all that it would precede anyway, or last. */
  private take({ comparison }: OrderRequest, files: MappedFile[], kept: string[], { areFirst = false } = {}): void {
    const wanted = inChosenOrder(files, comparison.files, this.options.order, this.options.orderFile);
    const ranks = new Map(kept.map((path, at) => [path, at]));
    let earliest = kept.length;
    const ranked = wanted.toReversed().map((file) => {
      const own = ranks.get(file.path);
      if (own !== undefined && !areFirst) earliest = Math.min(earliest, own);
      return { file, rank: own ?? earliest - 0.5 };
    });
    ranked.reverse().sort((one, other) => one.rank - other.rank);
    this.files = new Map(ranked.map(({ file }) => [file.path, file]));
    this.sorted = new WeakMap();
  }
}
