import { join } from "node:path";
import type * as z from "zod/mini";
import { Failure } from "../base/failure.ts";
import type { GitHubSource } from "../session/sources/github-source.ts";
import { readIfPresent, readRecord, writePrivate } from "../store/files.ts";

export function feedbackFile({ folder }: GitHubSource, name: string): string {
  return join(folder, "feedback", name);
}

export function planFileOf(source: GitHubSource): string {
  return feedbackFile(source, "plan.md");
}

export function readStored<T>(file: string, version: number, schema: z.ZodMiniType<T>): T | undefined {
  const json = readIfPresent(file);
  if (json === undefined) return undefined;
  return readRecord(file, json, version, schema, (problem) => {
    throw new Failure("refused", problem);
  });
}

export function store(file: string, version: number, record: object): void {
  writePrivate(file, JSON.stringify({ version, ...record }));
}
