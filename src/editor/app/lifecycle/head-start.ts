// What git told the shim while this host was booting. It is fresh only for the command that started the host.
import type { MessageOf } from "../../rpc/messages.ts";

let kept: MessageOf<"head_start"> | undefined;
let isOver = false;

export function keepHeadStart(message: MessageOf<"head_start">): void {
  if (!isOver) kept = message;
}

export function endHeadStart(): void {
  kept = undefined;
  isOver = true;
}

/** Nothing waits for it: if it has not come yet, or is of another folder, git is asked again. */
export function takeHeadStart(folder: string): string[] | undefined {
  const outputs = kept?.folder === folder ? kept.outputs : undefined;
  endHeadStart();
  return outputs;
}
