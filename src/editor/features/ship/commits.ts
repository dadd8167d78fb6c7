import type { Agent } from "../../../agent/resolve.ts";
import { isFailure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import type { Repository } from "../../../git/repository.ts";
import {
  type CommitProposal,
  commitLines,
  type FilesToCommit,
  type PlannedCommit,
  proposeCommits,
} from "../../../ship/commit-message.ts";
import type { Editor } from "../../core/editor.ts";
import { showLines } from "../../ui/surfaces/text-pane.ts";
import { answered } from "./answered.ts";

/** By repository, so that a typed message is there again after a hook refused its commit. */
const unusedMessages = new Map<string, string>();

export function forgetMessage({ root }: Repository): void {
  unusedMessages.delete(root);
}

/** Offers the agent's split, then its one message. Declining both, or having no agent, leads to typing one. */
export async function askCommits(
  editor: Editor,
  repository: Repository,
  uncommitted: FilesToCommit,
  { agent, signal }: { agent?: Agent; signal: AbortSignal },
): Promise<PlannedCommit[]> {
  const { files } = uncommitted;
  const unused = unusedMessages.get(repository.root);
  let proposal: CommitProposal | undefined;
  if (agent && !unused) {
    editor.notify(`Asking ${agent.name} for the commit message…`);
    proposal = await proposeCommits(agent, repository, uncommitted, signal).catch((error: unknown) => {
      if (!isFailure(error)) throw error;
      editor.notify(error.message, "WARN");
      return undefined;
    });
  }
  const offer = async (title: string, hint: string, commits: PlannedCommit[]): Promise<boolean> => {
    // A leading space keeps a line that starts with a dash from being coloured as a diff's.
    const lines = commitLines(commits).map((line) => ` ${line}`);
    const isTaken = await showLines(editor, {
      id: "commit-proposal",
      title,
      lines,
      approval: { does: "Commit as shown", hint, signal },
    });
    signal.throwIfAborted();
    return isTaken;
  };
  if (proposal?.split && (await offer("Split unrelated changes? (q: one commit)", "split", proposal.split)))
    return proposal.split;
  if (proposal && (await offer("Use this message? (q: type your own)", "use it", [proposal.whole])))
    return [proposal.whole];
  const initial = unused ?? proposal?.whole.message.split("\n")[0];
  const message = answered(
    (await editor.input(`Commit message (${counted(files.length, "file")}): `, initial))?.trim(),
  );
  unusedMessages.set(repository.root, message);
  return [{ files, message }];
}
