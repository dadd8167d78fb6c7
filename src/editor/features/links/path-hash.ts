import { createHash } from "node:crypto";

/** How a link to a diff on GitHub names a file. */
export function pathHash(path: string): string {
  return createHash("sha256").update(path).digest("hex");
}
