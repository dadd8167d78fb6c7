import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { realPath } from "../../git/paths.ts";
import type { Side } from "../../review/lines/anchor.ts";

/** A line of one side of a file. Line 0 is the file's own row. */
export interface FileLine {
  path: string;
  side: Side;
  line: number;
}

export interface Indent {
  expandtab: boolean;
  shiftwidth: number;
  tabstop: number;
}

/** A window that shows a file, or a version of one from git. */
export interface FileWindow {
  win: number;
  buf: number;
  name: string;
  tick: number;
  /** The cursor's. */
  line: number;
  /** Cells left for text. */
  width: number;
  encoding: string;
  indent?: Indent;
  /** Empty for a buffer over the size limit, and for a changes view. */
  lines: string[];
  /** Set if it shows a review's changes view. */
  changes?: {
    review: string;
    version: number;
    top: number;
    /** The last row that is wholly on screen. */
    bottom: number;
    height: number;
    place?: FileLine;
    /** Side by side: whether it is the left window, and whether it has made way for the other. */
    isLeft?: boolean;
    isClosed?: boolean;
  };
}

export interface Screen {
  columns: number;
  /** Without the status and command lines. */
  rows: number;
  /** The value of 'winborder'. */
  border: string;
}

/** The editor at the moment of a keypress or event. */
export interface Context extends Screen {
  cwd: string;
  stateFolder: string;
  /** Those of the current tab. */
  windows: FileWindow[];
  /** Where files open. */
  main?: FileWindow;
  /** The window with the cursor if that shows a file, else `main`. */
  current?: FileWindow;
  /** Whether the cursor is in `current`. */
  isInFile?: boolean;
  /** The last screen row of the cursor's line in `current`, or of the command's range, from 1. */
  screenRow?: number;
  /** How many more rows that line or range takes. */
  screenRowsAbove?: number;
}

/** The shim sends a buffer's lines only when they changed. */
export interface RawContext extends Omit<Context, "windows" | "main" | "current"> {
  windows: (Omit<FileWindow, "lines"> & { lines?: string[] })[];
  main?: number;
  win?: number;
  tab: number;
  tabs: TabPlace[];
}

/** Where a tab page is at work. `name` is that of its file, or empty. */
export interface TabPlace {
  tab: number;
  name: string;
  cwd: string;
}

function rootOf(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return folder === dirname(folder) ? undefined : rootOf(dirname(folder));
}

/** Folders to look for a repository in, best first: by a file, which may be a link into one, then the working directory. */
function foldersOf(name: string, cwd: string): string[] {
  return isAbsolute(name) ? [dirname(realPath(name)), dirname(name), cwd] : [cwd];
}

/** The real path of the work tree that a file, or else a working directory, is in. */
export function cloneOf(name: string, cwd: string): string | undefined {
  return foldersOf(name, cwd)
    .map((folder) => rootOf(realPath(folder)))
    .find(Boolean);
}

/** Where to look for the repository that the user means. */
export function folderOf({ current, cwd }: Context): string {
  return foldersOf(current?.name ?? "", cwd).find(rootOf) ?? cwd;
}
