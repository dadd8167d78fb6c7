// The shim's copies of the action and protocol tables.

import { ACTIONS } from "../../src/editor/app/actions.ts";
import type { Field, Fields } from "../../src/editor/rpc/fields.ts";
import { CALLS, MODULES } from "../../src/editor/rpc/protocol.ts";
import { OPENING_COMMANDS } from "../../src/git/repository.ts";
import { replaceBetween } from "./sections.ts";

export function toLua(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "nil";
  const items = Array.isArray(value) ? value.map(toLua) : fieldsOf(value);
  return items.length > 0 ? `{ ${items.join(", ")} }` : "{}";
}

function fieldsOf(record: object): string[] {
  return Object.entries(record).flatMap(([key, value]) => (value === undefined ? [] : `${key} = ${toLua(value)}`));
}

/** The table stands in the plugin file itself, so that Neovim's start loads no module. */
export function withActions(plugin: string): string {
  const rows = Object.entries(ACTIONS).map(([name, { summary, command, arg, completes, bang, range, moves }]) => {
    const fields = fieldsOf({ command, arg: completes ?? (arg === undefined ? undefined : true), bang, range, moves });
    return `  { ${[toLua(name), toLua(summary), ...fields].join(", ")} },`;
  });
  return replaceBetween(plugin, "local actions = {\n", "\n}\n", rows.join("\n"));
}

export function withGitCommands(headStart: string): string {
  const rows = OPENING_COMMANDS.map((words) => `  { ${words.map(toLua).join(", ")} },`);
  return replaceBetween(headStart, "local commands = {\n", "\n}\n", rows.join("\n"));
}

/** A field that is neither a record nor a list is only its type. */
function checkOf({ type, fields, items }: Field<unknown>): unknown {
  return fields || items ? { type, fields: fields && checksOf(fields), items: items && checkOf(items) } : type;
}

function checksOf(fields: Fields): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, checkOf(field)]));
}

export function protocolModule(): string {
  const rows = Object.entries(CALLS).map(([name, { takes }]) => {
    const module = `fude.${MODULES[name.split(".")[0] as keyof typeof MODULES]}`;
    return `  [${toLua(name)}] = ${toLua({ module, takes: checksOf(takes) })},\n`;
  });
  return `-- What the host may call. \`npm run generate\` writes this file from src/editor/rpc/protocol.ts.
-- luacheck: no max line length

---A type ends in ? if the field may be absent.
---@alias fude.Field string|{ type: string, fields?: table<string, fude.Field>, items?: fude.Field }

---@type table<string, { module: string, takes: table<string, fude.Field> }>
-- stylua: ignore
return {
${rows.join("")}}
`;
}
