import type { Options } from "../../core/options.ts";
import type { FileKey } from "../../rpc/frames.ts";

/** The keys that a review maps in the buffers of its files. */
export function keysOf(options: Options): FileKey[] {
  const keys = [
    { lhs: options["keymaps.next_comment"], desc: "fude: next comment", step: 1 },
    { lhs: options["keymaps.prev_comment"], desc: "fude: previous comment", step: -1 },
    { lhs: options["keymaps.next_change"], desc: "fude: next change", action: "NextChange", yields: true },
    { lhs: options["keymaps.prev_change"], desc: "fude: previous change", action: "PrevChange", yields: true },
    { lhs: options["keymaps.next_file"], desc: "fude: next file", action: "NextFile", yields: true },
    { lhs: options["keymaps.prev_file"], desc: "fude: previous file", action: "PrevFile", yields: true },
    {
      lhs: options["keymaps.next_unviewed_file"],
      desc: "fude: next unviewed file",
      action: "NextUnviewedFile",
      yields: true,
    },
    {
      lhs: options["keymaps.prev_unviewed_file"],
      desc: "fude: previous unviewed file",
      action: "PrevUnviewedFile",
      yields: true,
    },
    ...["n", "x"].map((mode) => ({
      lhs: options["keymaps.copy_link"],
      desc: "fude: copy link",
      action: "CopyLink",
      yields: true,
      mode,
    })),
    { lhs: options["keymaps.create_comment"], desc: "fude: comment", action: "Comment" },
    { lhs: options["keymaps.view_comments"], desc: "fude: view comments", action: "ViewComment" },
    { lhs: options["keymaps.reply_comment"], desc: "fude: reply", action: "Reply" },
  ];
  return keys.flatMap(({ lhs, ...rest }) => (lhs ? { lhs, ...rest } : []));
}
