// The parts of doc/fude.txt that list commands, options and highlight groups.
import { ACTIONS, type ActionRow } from "../../src/editor/app/actions.ts";
import { OPTIONS } from "../../src/editor/core/options.ts";
import { HIGHLIGHT_LINKS } from "../../src/editor/ui/colours/highlights.ts";
import { toLua } from "./lua.ts";
import { replaceBetween } from "./sections.ts";

const WIDTH = 78;

export function withTables(help: string): string {
  const actions = Object.entries(ACTIONS);
  let text = help;
  for (const section of new Set(actions.map(([, row]) => row.section))) {
    const entries = actions.filter(([, row]) => row.section === section).map(([name, row]) => entryOf(name, row));
    text = replaceBetween(text, `*fude-${section}-commands*\n`, "=".repeat(WIDTH), entries.join(""));
  }
  text = replaceBetween(text, '*fude-defaults*\n>lua\n    require("fude").setup({\n', "    })\n<", optionLines("", 6));
  return replaceBetween(text, "until you set it.\n\n", "\n\n", highlightTable());
}

function entryOf(name: string, { command = `FudeReview${name}`, arg, bang, range, help }: ActionRow): string {
  const usage = `:${range ? "[range]" : ""}${command}${bang ? "[!]" : ""}${arg ? ` ${arg}` : ""}`;
  return `${usage} ${`*:${command}*`.padStart(WIDTH - usage.length - 1)}${help ? `${help}\n` : ""}\n`;
}

/** The options whose paths start with `prefix`, as the inside of a Lua table. */
function optionLines(prefix: string, depth: number): string {
  const indent = " ".repeat(depth);
  const paths = Object.keys(OPTIONS).filter((path) => path.startsWith(prefix));
  const names = new Set(paths.map((path) => path.slice(prefix.length).split(".")[0]));
  const lines = [...names].map((name) => {
    const key = name === "repeat" ? '["repeat"]' : name;
    if (!(`${prefix}${name}` in OPTIONS))
      return `${indent}${name} = {\n${optionLines(`${prefix}${name}.`, depth + 2)}${indent}},\n`;
    const { initial, help } = OPTIONS[`${prefix}${name}` as keyof typeof OPTIONS];
    const line = `${indent}${key} = ${toLua(initial)},`;
    if (!help) return `${line}\n`;
    return `${line} -- ${help}`.length <= WIDTH ? `${line} -- ${help}\n` : `${comment(help, indent)}${line}\n`;
  });
  return lines.join("");
}

function comment(text: string, indent: string): string {
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - indent.length - 4}}(?= |$)`, "g")) ?? [];
  return lines.map((line) => `${indent}-- ${line}\n`).join("");
}

function highlightTable(): string {
  const cells = Object.entries(HIGHLIGHT_LINKS).map(([group, link]) => `${group.padEnd(18)}${link.padEnd(18)}`);
  const height = Math.ceil(cells.length / 2);
  const rows = cells.slice(0, height).map((cell, at) => `    ${cell}${cells[height + at] ?? ""}`.trimEnd());
  return rows.join("\n");
}
