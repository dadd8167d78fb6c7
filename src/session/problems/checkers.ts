import type { Diagnostic } from "../../review/problems/diagnostic.ts";
import type { Answer } from "../impact/language-servers.ts";

/** A language server as the user has set it up, which can be started on another work tree. */
export interface Checker {
  name: string;
  /** The files that are its to check. */
  paths: Set<string>;
  /** Runs it on `root` for as long as `work` does. */
  run<T>(root: string, work: (diagnose: Diagnose) => Promise<T>): Promise<T>;
}

/** Has an answer for each path. */
export type Diagnose = (paths: string[]) => Promise<Map<string, Answer<Diagnostic[]>>>;

/** Finds the checkers of some files, which come in the order of their importance. */
export type FindCheckers = (paths: string[]) => Promise<Checker[]>;
