// The shim's copies of the action and protocol tables.

import { ACTIONS } from "../../src/editor/app/actions.ts";
import { CALLS, MODULES } from "../../src/editor/rpc/protocol.ts";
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

export function protocolModule(): string {
  const rows = Object.entries(CALLS).map(([name, { takes }]) => {
    const module = `fude.${MODULES[name.split(".")[0] as keyof typeof MODULES]}`;
    return `  [${toLua(name)}] = ${toLua({ module, takes })},\n`;
  });
  return `-- What the host may call. \`npm run generate\` writes this file from src/editor/rpc/protocol.ts.
-- luacheck: no max line length

---@type table<string, { module: string, takes: table<string, string> }> a type ends in ? if the field may be absent
-- stylua: ignore
return {
${rows.join("")}}
`;
}
