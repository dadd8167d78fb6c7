// Which keys run each action in the user's current buffer.

import type { Editor } from "../../core/editor.ts";
import { viewKeys } from "../../features/changes/keys.ts";
import { keysOf } from "../../features/files/keys.ts";
import type { ActionTable } from "./offers.ts";

/** The Lua functions that stand for an action. */
const FUNCTIONS = new Map([
  ["start", "Start"],
  ["stop", "Stop"],
  ["toggle", "Toggle"],
  ["reload", "Reload"],
  ["toggle_diff", "Diff"],
  ["mark_viewed", "Viewed"],
  ["unmark_viewed", "Unviewed"],
  ["reply_to_comment", "Reply"],
  ["next_file", "NextFile"],
  ["prev_file", "PrevFile"],
]);

export const commandOf = (table: ActionTable, name: string): string => table[name]?.command ?? `FudeReview${name}`;

/** The action that a mapping runs, if it runs just one, with no bang or argument. */
function actionIn(table: ActionTable, code: string): string | undefined {
  const commands = [...code.matchAll(/\b(FudeReview \w+|Fude\w+)(!| \w)?/g)].map(([, command = "", more]) => {
    const isIt = (name: string): boolean =>
      command === commandOf(table, name) || command.toLowerCase() === `fudereview ${name.toLowerCase()}`;
    return more ? undefined : Object.keys(table).find(isIt);
  });
  const calls = [...code.matchAll(/["']fude(?:\.\w+)?["']\)?\.(\w+)/g)].flatMap(
    ([, name = ""]) => FUNCTIONS.get(name) ?? [],
  );
  const [only, ...others] = new Set([...commands, ...calls]);
  return others.length === 0 ? only : undefined;
}

/** By action, the shortest keys first. */
export async function userKeys(
  { options, shim }: Editor,
  table: ActionTable,
  mode: "n" | "x",
): Promise<Map<string, string[]>> {
  const own = [
    ...viewKeys(options).flatMap(({ lhs, does, action, bang }) => (bang ? [] : { lhs, desc: does, action })),
    ...keysOf(options),
  ];
  const found = await shim.call("menu.mappings", { mode, own: own.map(({ lhs }) => String(lhs)) });
  const keys = new Map<string, string[]>();
  for (const mapping of found?.mappings ?? []) {
    // A key of ours counts only while it has our description, since the user may have taken it over.
    const ours = own.find(({ desc }, at) => desc === mapping.desc && found?.own[at] === mapping.keys);
    const action = ours ? ours.action : actionIn(table, mapping.code);
    if (action) keys.set(action, [...(keys.get(action) ?? []), mapping.keys]);
  }
  for (const list of keys.values()) list.sort((one, other) => one.length - other.length || one.localeCompare(other));
  return keys;
}
