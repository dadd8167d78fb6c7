import { isAbsolute } from "node:path";
import { renamesSince } from "../../git/diff.ts";
import { pathInRepository, realPath } from "../../git/paths.ts";
import type { Anchor, LineRange, Side } from "../../review/lines/anchor.ts";
import type { FileForm } from "../../session/content/contents.ts";
import type { FileWindow } from "../rpc/context.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Placed } from "./placement.ts";

/** A buffer, as some version of one of the repository's files. */
export interface Document extends Omit<FileWindow, "lines"> {
  lines: readonly string[];
  /** The file's name at the PR's head. */
  path: string;
  side: Side;
  /** A `note` stands in for a file that has no text to show. */
  origin: "disk" | "git" | "note";
  form: FileForm;
  /** Set for a row of the changes view. `line` and `lines` are then those of the row's file. */
  inView?: {
    row: number;
    /** Whether it is below its file's own row. */
    isInside: boolean;
    /** Its file in the version that the row shows, which may be the scope's base. */
    anchor: Omit<Anchor, "range">;
    /** The threads and drafts on it. */
    placed: Placed[];
    /** The lines that some rows show. There is no range for a file's own row. */
    select(rows: LineRange): { document: Document; range?: LineRange };
  };
}

const VIRTUAL_NAME = /^fude:\/\/(base|head|note)\/\w+\/(.+)$/s;

/** Tells which of a review's files a buffer shows, by its name. */
export class DocumentNames {
  /** The PR's name for each file that has another on disk. */
  private renames = new Map<string, string>();
  private readonly pathsOnDisk = new Map<string, string | undefined>();

  constructor(private readonly review: ActiveReview) {}

  async update(): Promise<void> {
    const { state, session, repository } = this.review;
    this.pathsOnDisk.clear();
    if (await session.source.contents.obtain(state.pr.head))
      this.renames = await renamesSince(repository.git, state.pr.head);
  }

  onDisk(path: string): string {
    return [...this.renames].find(([, inPr]) => inPr === path)?.[0] ?? path;
  }

  documentIn(window: FileWindow): Document | undefined {
    const { review } = this;
    if (window.changes) return review.diffBuffer?.documentIn(window);
    const { form } = review;
    const [, kind, name] =
      VIRTUAL_NAME.exec(process.platform === "win32" ? window.name.replaceAll("\\", "/") : window.name) ?? [];
    if (name) {
      const side = kind === "base" ? "LEFT" : "RIGHT";
      const path = review.comparison?.pathNamed(name, side) ?? name;
      return { ...window, path, side, form, origin: kind === "note" ? "note" : "git" };
    }
    if (!isAbsolute(window.name) || !(review.parts.isCheckedOut || review.isOnDisk)) return undefined;
    const onDisk = this.pathOf(window.name);
    if (onDisk === undefined || /^\.git(\/|$)/i.test(onDisk)) return undefined;
    const path = this.renames.get(onDisk) ?? onDisk;
    for (const known of [path, review.fileInPr(path)?.oldPath ?? path])
      review.session.source.contents.setEncoding(known, window.encoding);
    return { ...window, path, side: "RIGHT", form, origin: "disk" };
  }

  /** For a file that need not be in any window. Its document has no lines. */
  byName(name: string, encoding = ""): Document | undefined {
    return this.documentIn({ name, encoding, win: 0, buf: 0, tick: 0, line: 1, width: 0, lines: [] });
  }

  private pathOf(name: string): string | undefined {
    if (!this.pathsOnDisk.has(name))
      this.pathsOnDisk.set(name, pathInRepository(this.review.repository, realPath(name)));
    return this.pathsOnDisk.get(name);
  }
}
