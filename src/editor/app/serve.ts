import { Transport } from "neovim/lib/utils/transport.js";
import { log } from "../../store/log.ts";
import { Host } from "../core/host.ts";
import { forgetPainted } from "../features/marks/painted.ts";
import { checkMessage, type Message } from "../rpc/messages.ts";
import { Shim } from "../rpc/shim.ts";
import { HIGHLIGHT_LINKS } from "../ui/colours/highlights.ts";
import { dispatch, OUT_OF_DATE, runByName } from "./dispatch.ts";
import { end, leave } from "./lifecycle/end.ts";
import { endHeadStart, keepHeadStart } from "./lifecycle/head-start.ts";
import { startPullRequest } from "./lifecycle/start-stop.ts";
import { addPainters } from "./painters.ts";

/** Runs the host on stdin and stdout until the editor goes. */
export function serve(): void {
  // The package's transport alone: its full client would first fetch and decode Neovim's whole API description.
  const nvim = new Transport();
  nvim.attach(process.stdout, process.stdin, undefined);
  const host = new Host(new Shim(nvim), { run: runByName, start: startPullRequest, end });
  addPainters(host);

  let isLeaving = false;
  const exit = (): void => {
    if (isLeaving) return;
    isLeaving = true;
    leave(host)
      .catch((error: unknown) => log("Leaving failed", error))
      .finally(() => process.exit());
  };
  const onDisconnect = (): void => {
    host.shim.disconnect();
    exit();
  };
  nvim.on("detach", onDisconnect);
  process.stdout.on("error", onDisconnect);
  for (const signal of ["SIGTERM", "SIGHUP", "SIGINT"]) process.on(signal, onDisconnect);
  process.on("unhandledRejection", (error) => host.fail(error));

  nvim.on("notification", (_: string, [message]: [Message]) => {
    const problem = checkMessage(message);
    if (problem) return host.notify(`The host got ${problem}; ${OUT_OF_DATE}`, "ERROR");
    if (message.event === "head_start") keepHeadStart(message);
    if (message.event === "unload") {
      host.forgetBuffer(message.buf);
      forgetPainted(message.buf);
    }
    const editor = host.see(message.context);
    const { context } = editor;
    // A turn each, so that what one message sets off has settled before the next, however they were batched.
    setImmediate(async () => {
      if (message.event === "leave") return exit();
      await dispatch(editor, message, context).catch((error: unknown) => host.fail(error));
      if (message.event === "action" || message.event === "entered") endHeadStart();
      if ("ticket" in message && message.ticket) host.shim.tell("typeahead.release", { ticket: message.ticket });
      if ("provisional" in message && message.provisional)
        host.shim.tell("provisional.drop", { bufs: message.provisional });
    });
  });

  host.shim.tell("ui.link_highlights", { links: HIGHLIGHT_LINKS });
}
