import { digest, stateFolder } from "./files.ts";

const endingOf = (id: string): string => `-${digest(id).slice(0, 16)}`;

/** Holds a PR's drafts, outbox and marks. It is named by the PR's id, which survives a rename of the repository. */
export function reviewFolder(host: string, { number, id }: { number: number; id: string }): string {
  return stateFolder(host, `${number}${endingOf(id)}`);
}

export const isFolderOf = (folder: string, id: string): boolean => folder.endsWith(endingOf(id));
