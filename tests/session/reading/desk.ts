import { vi } from "vitest";
import { NOISE_KINDS } from "../../../src/review/changes/part.ts";
import { Comparison } from "../../../src/session/compare/comparison.ts";
import { resolveScope } from "../../../src/session/compare/scopes.ts";
import { ReadTracker } from "../../../src/session/reading/read-tracker.ts";
import { settled } from "../stage.ts";

/** A reader of a session, who does what the view's keys do. */
export function readerOf(session, kinds = NOISE_KINDS) {
  const review = {
    session,
    repository: session.source.repository ?? session.source.workspace.repository,
    scope: undefined,
    get whole() {
      return Comparison.of(session.state.changes);
    },
    get comparison() {
      return review.scope?.comparison ?? review.whole;
    },
    compared: async () => review.comparison,
    wholeDiff: async () => undefined,
  };
  const onError = (error) => error.name === "AbortError" || console.error(error);
  const tracker = new ReadTracker(review, { kinds: () => [...kinds], onChange: vi.fn(), onError });
  const reader = {
    session,
    tracker,
    from: () => review.comparison.from,
    /** Brings all up to date, as the editor's painters would, and gives the shown scope. */
    async look() {
      tracker.follow();
      await tracker.whole();
      await tracker.analysed();
      tracker.follow();
      return tracker.analysed();
    },
    async reload() {
      await settled(session);
      await session.reload();
      await reader.look();
      await settled(session);
    },
    async enter(spec?: string) {
      review.scope = spec && (await resolveScope(spec, session.state, session.state.changes, session.source));
    },
    /** Marks the unread changes that `pick` takes, in all files. */
    async read(pick = (_change, _at, _file) => true) {
      const shown = await reader.look();
      const files = shown.comparison.files.map(({ path }) => shown.file(path));
      const partsOf = (file) =>
        unreadChanges(file)
          .filter((change, at) => pick(change, at, file))
          .flatMap(({ parts }) => parts);
      return tracker.mark(shown, new Map(files.map((file) => [file.diff.file.path, partsOf(file)])));
    },
    async unread(path = "a.txt") {
      return unreadRows((await reader.look()).file(path));
    },
  };
  return reader;
}

export const unreadChanges = ({ changes, read }) => changes.filter(({ parts }) => !read.has(parts[0]));

/** What the view shows as unread, as in a diff. A dropped line has no number. */
export function unreadRows(file): string[] {
  const { before, after } = file.diff;
  return unreadChanges(file)
    .flatMap(({ parts }) => parts)
    .flatMap(({ from, to, newFrom, newTo, dropped = [] }) => [
      ...before.slice(from, to).map((text, at) => `-${from + at + 1} ${text}`),
      ...dropped.map((text) => `- ${text}`),
      ...after.slice(newFrom, newTo).map((text, at) => `+${newFrom + at + 1} ${text}`),
    ]);
}
