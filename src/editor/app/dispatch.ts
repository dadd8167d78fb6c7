import { Failure, MaybeOutdated } from "../../base/failure.ts";
import type { Editor, Invocation } from "../core/editor.ts";
import type { CompletionRequest } from "../features/comments/completion.ts";
import { paintedSigns } from "../features/marks/painted.ts";
import type { Context } from "../rpc/context.ts";
import type { Message, MessageOf } from "../rpc/messages.ts";
import { ACTIONS, type ActionRow } from "./actions.ts";
import { stopOrphans } from "./lifecycle/end.ts";

export const OUT_OF_DATE = "run `npm run build` in the plugin's folder and restart.";

/** Handles one message. `editor` is the tab page that the user was in, and `context` what it showed. */
export async function dispatch(editor: Editor, message: Message, context: Context): Promise<unknown> {
  const { host } = editor;
  void stopOrphans(host);
  const window = context.isInFile ? context.current : undefined;
  if (window && (message.event === "action" || message.event === "changes_key"))
    editor.current?.diffBufferIn(window)?.onKey(window);
  switch (message.event) {
    case "action":
      host.configure(message.options);
      return runAction(editor, message, context);
    case "entered":
      host.configure(message.options);
      return (await import("./lifecycle/auto-start.ts")).autoStart(editor, message.root);
    case "recover":
      host.configure(message.options);
      host.recovering = import("./lifecycle/recovery.ts").then(({ recover }) => recover(host, message));
      await host.recovering.finally(() => {
        host.recovering = undefined;
      });
      return host.render();
    case "key":
    case "cursor":
    case "closed": {
      // A key in a window of the last host waits until this one has taken it over.
      if (message.serial === undefined) await host.recovering?.catch(() => undefined);
      const handled = host.editorOf(message.tab).surfaces.handle(message, context);
      return message.event === "key" ? host.track(handled) : handled;
    }
    case "changes_key":
      if (host.recovering) await host.recovering.catch(() => undefined);
      return host.track(
        import("../features/changes/open.ts").then(({ pressKey }) => pressKey(editor, message, context)),
      );
    case "changes_unsplit":
      for (const { id, display } of host.reviews.all) if (id === message.review) display.split = false;
      return host.render();
    case "changes_search":
      return host.track(
        import("../features/changes/search.ts").then(({ openMatches }) => openMatches(editor, message)),
      );
    case "log_line":
      return (await import("../features/pull-request/check-log.ts")).goToLogLine(editor, message);
    case "lsp":
      return (await import("../features/lsp/link.ts")).onLspMessage(message);
    case "diagnostics":
      return (await import("../features/problems/held.ts")).onDiagnosticsChanged(host);
    case "colours":
      return (await import("../ui/colours/tints.ts")).applyTints(host.shim);
    case "unsigned":
      paintedSigns.delete(message.buf);
      return host.render();
    case "question": {
      let value: unknown;
      try {
        value = await answerTo(editor, message);
      } finally {
        host.shim.tell("host.answer", { id: message.id, value });
      }
      return undefined;
    }
    case "answer":
      return host.shim.onAnswer(message.id, message.value);
    case "result":
      return host.shim.onResult(message);
    case "disk": {
      host.reviews.forgetFolders();
      const { followHead } = await import("../core/notices.ts");
      return Promise.all(host.reviews.all.flatMap((review) => [review.onDiskChange(), followHead(host, review)]));
    }
    case "diff_closed":
      for (const review of host.reviews.all) if (review.id === message.review) review.display.diff = false;
      return host.render();
    default:
      return host.render();
  }
}

function rowNamed(name: string): ActionRow {
  const row = ACTIONS[name];
  if (row) return row;
  throw new Failure("usage", `The host does not know ${name}; ${OUT_OF_DATE}`);
}

export async function runByName(editor: Editor, name: string, call?: Partial<Invocation>): Promise<void> {
  const action = await rowNamed(name).load();
  await action(editor, { arg: "", bang: false, count: 1, context: editor.context, ...call });
}

async function runAction(editor: Editor, message: MessageOf<"action">, context: Context): Promise<void> {
  const { name, arg = "", bang = false, range, count = 1 } = message;
  const row = rowNamed(name);
  const call = {
    arg: arg.trim(),
    bang,
    count,
    range: range && { start: Math.min(...range), end: Math.max(...range) },
    context,
  };
  const run = async (): Promise<void> => {
    const action = await row.load();
    try {
      await action(editor, call);
    } catch (error) {
      if (!(error instanceof MaybeOutdated && (await editor.current?.refresh()))) throw error;
      await action(editor, call);
    }
  };
  await (row.isUntracked ? run() : editor.host.track(run()));
  await editor.render();
}

async function answerTo({ current, host }: Editor, { topic, about }: MessageOf<"question">): Promise<unknown> {
  if (topic === "document")
    return current && (await import("../core/documents.ts")).documentNamed(current, about as string);
  if (topic === "complete")
    return (
      current && (await import("../features/comments/completion.ts")).complete(current, about as CompletionRequest)
    );
  const { picker } = host.ui;
  return picker?.owner?.isStopped ? undefined : picker?.[topic](about as number);
}
