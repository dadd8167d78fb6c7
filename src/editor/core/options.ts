import * as z from "zod/mini";

interface Kind<T> {
  schema: z.ZodMiniType<T>;
  accepts: string;
}

const text: Kind<string> = { schema: z.string(), accepts: "a string" };
const flag: Kind<boolean> = { schema: z.boolean(), accepts: "true or false" };
const group: Kind<string> = {
  schema: z.string().check(z.regex(/^[\w.@-]+$/)),
  accepts: "the name of a highlight group",
};
const groupOrOff: Kind<string | false> = {
  schema: z.union([group.schema, z.literal(false)]),
  accepts: `${group.accepts}, or false`,
};
/** An empty string turns a key off too. */
const key: Kind<string | false> = {
  schema: z.union([z.string(), z.literal(false)]),
  accepts: "a key or false",
};
const mark: Kind<string | false> = {
  schema: z.union([z.string().check(z.regex(/^[a-z]$/)), z.literal(false)]),
  accepts: "a letter from a to z, or false",
};
const callback: Kind<"<function>"> = { schema: z.literal("<function>"), accepts: "a function" };
const word = z.string().check(z.minLength(1));
const words = z.array(z.string());
const number = (least: number, most = 1e6): Kind<number> => ({
  schema: z.number().check(z.minimum(least), z.maximum(most)),
  accepts: most === 1e6 ? `a number of at least ${least}` : `a number from ${least} to ${most}`,
});
const oneOf = <const T extends string>(...values: T[]): Kind<T> => ({
  schema: z.enum(values),
  accepts: values.map((value) => `"${value}"`).join(", "),
});
const percent = number(1, 100);
const borderName = oneOf("none", "single", "double", "rounded", "solid", "shadow", "bold");

const option = <T>(kind: Kind<T>, initial: T, help?: string) => ({ ...kind, initial, help });
const unset = <T>(kind: Kind<T>, help?: string) => option<T | undefined>(kind, undefined, help);

/** Every option, by its path in the table given to `setup()`. `npm run generate` lists them in doc/fude.txt. */
export const OPTIONS = {
  file_list_mode: option(
    oneOf("auto", "telescope", "snacks", "fzf-lua", "quickfix"),
    "auto",
    '"telescope", "snacks", "fzf-lua", "quickfix", or the first installed. With none, files go to quickfix and other lists to vim.ui.select.',
  ),
  diffopt: option(
    { schema: z.union([words, z.literal(false)]), accepts: "a list of strings, or false" },
    ["algorithm:histogram", "linematch:60", "indent-heuristic"],
    "Added to 'diffopt' during a review, with \"hiddenoff\"; or false.",
  ),
  diff_filler_char: unset(text),
  "keymaps.next_comment": option(key, "]c"),
  "keymaps.prev_comment": option(key, "[c"),
  "keymaps.next_change": option(key, "]h", "In files, these six give way to mappings of your own."),
  "keymaps.prev_change": option(key, "[h"),
  "keymaps.next_file": option(key, "]f"),
  "keymaps.prev_file": option(key, "[f"),
  "keymaps.next_unviewed_file": option(key, "]F"),
  "keymaps.prev_unviewed_file": option(key, "[F"),
  "keymaps.copy_link": option(key, "gy", "Also in Visual mode. It gives way too."),
  "keymaps.create_comment": option(key, false),
  "keymaps.view_comments": option(key, false),
  "keymaps.reply_comment": option(key, false),
  "changes.layout": option(oneOf("unified", "split"), "unified", 'Or "split"; see |fude-split|.'),
  "changes.order": option(oneOf("reading", "path"), "reading", 'Or "path"; see |fude-order|.'),
  "changes.fold.generated": option(flag, true, "false shows that kind of noise in full; see |fude-noise|."),
  "changes.fold.format": option(flag, true),
  "changes.fold.moved": option(flag, true),
  "changes.fold.repeat": option(flag, true),
  "changes.keymaps.read": option(key, "d", "See |fude-changes|. false turns a key off."),
  "changes.keymaps.read_file": option(key, "D"),
  "changes.keymaps.unread": option(key, "u"),
  "changes.keymaps.open": option(key, "<CR>"),
  "changes.keymaps.hover": option(key, "K"),
  "changes.keymaps.definition": option(key, "gd"),
  "changes.keymaps.references": option(key, "grr"),
  "changes.keymaps.type_definition": option(key, "grt"),
  "changes.keymaps.implementation": option(key, "gri"),
  "changes.keymaps.other_end": option(key, "gm"),
  "changes.keymaps.toggle_fold": option(key, "za"),
  "changes.keymaps.open_fold": option(key, "zo"),
  "changes.keymaps.close_fold": option(key, "zc"),
  "changes.keymaps.whole_function": option(key, "zf"),
  "changes.keymaps.whole_file": option(key, "zO"),
  "changes.keymaps.toggle_folds": option(key, "zi"),
  "changes.keymaps.open_folds": option(key, "zR"),
  "changes.keymaps.close_folds": option(key, "zM"),
  "changes.keymaps.comment": option(key, "c"),
  "changes.keymaps.suggest": option(key, "C"),
  "changes.keymaps.comment_problem": option(key, "P"),
  "changes.keymaps.thread": option(key, "o"),
  "changes.keymaps.reply": option(key, "r"),
  "changes.keymaps.resolve": option(key, "x"),
  "changes.keymaps.layout": option(key, "|"),
  "changes.keymaps.image": option(key, "gx"),
  "changes.keymaps.filter": option(key, "&"),
  "changes.keymaps.overview": option(key, "go"),
  "changes.keymaps.checks": option(key, "gc"),
  "changes.keymaps.panel": option(key, "gp"),
  "changes.keymaps.scope": option(key, "gs"),
  "changes.keymaps.whole_pr": option(key, "gw"),
  "changes.keymaps.checkout": option(key, "gb"),
  "changes.keymaps.reload": option(key, "R"),
  "changes.keymaps.submit": option(key, "S"),
  "changes.keymaps.submit_now": option(key, "gS"),
  "changes.keymaps.revert": option(key, "X"),
  "changes.keymaps.unrevert": option(key, "U"),
  "changes.keymaps.stage": option(key, "a"),
  "changes.keymaps.close": option(key, "q"),
  "changes.keymaps.help": option(key, "g?"),
  "changes.keymaps.next_change": unset(key, "With none set, these nine are as under `keymaps`."),
  "changes.keymaps.prev_change": unset(key),
  "changes.keymaps.next_file": unset(key),
  "changes.keymaps.prev_file": unset(key),
  "changes.keymaps.next_unviewed_file": unset(key),
  "changes.keymaps.prev_unviewed_file": unset(key),
  "changes.keymaps.next_comment": unset(key),
  "changes.keymaps.prev_comment": unset(key),
  "changes.keymaps.copy_link": unset(key),
  "signs.changes": option(flag, true, "Signs on changed lines, where gitsigns is not attached."),
  "signs.comment": option(text, "#"),
  "signs.comment_hl": option(group, "FudeComment"),
  "signs.pending": option(text, "⏳ pending"),
  "signs.pending_hl": option(group, "FudePending"),
  "signs.viewed": option(text, "✓"),
  "signs.viewed_hl": option(group, "FudeViewed"),
  "signs.unviewed": option(text, "○", "In the panel."),
  "signs.unviewed_hl": option(group, "FudeMuted"),
  "signs.draft": option(text, "✎ draft"),
  "signs.draft_hl": option(group, "FudeDraft"),
  "comment_range.number_hl": option(
    groupOrOff,
    "FudeRange",
    "The line numbers of a comment on several lines; or false.",
  ),
  "comment_range.cursor_number_hl": option(
    groupOrOff,
    "FudeRangeCursor",
    "The same, and a marker on its first line, while the cursor is on its last.",
  ),
  "comment_range.start_marker_hl": option(groupOrOff, "FudeRangeStart"),
  "float.border": unset(
    {
      schema: z.union([borderName.schema, z.array(z.union([z.string(), words]))]),
      accepts: `${borderName.accepts} or a list of characters`,
    },
    "With none set: 'winborder', else \"single\".",
  ),
  "float.width": option(percent, 50, "Percent of the screen; a small screen gets more."),
  "float.height": option(percent, 50),
  "overview.width": option(percent, 80, "Percent of the screen. These also size the comment browser."),
  "overview.height": option(percent, 80),
  "overview.right_width": option(percent, 30),
  "overview.marks.description": option(mark, "d", "Vim marks, as in 'd and 'c."),
  "overview.marks.comments": option(mark, "c"),
  "sidepanel.width": option(number(10), 40, "Columns, and at most 40% of the screen."),
  "sidepanel.height": option(number(3), 15, "The same in rows, for the top or bottom."),
  "sidepanel.position": option(oneOf("left", "right", "top", "bottom"), "left", 'Or "right", "top" or "bottom".'),
  "sidepanel.file_tree": option(oneOf("flat", "tree"), "flat", 'Or "tree".'),
  "sidepanel.icons": option(flag, true, "From nvim-web-devicons, if you have it."),
  "sidepanel.nowait": option(flag, true, "false lets your longer mappings start with its keys."),
  "sidepanel.commit_message.max_lines": option(number(1), 8, "A longer one is folded."),
  "sidepanel.keymaps.select": option(key, "<CR>"),
  "sidepanel.keymaps.toggle_reviewed": option(key, "<Tab>"),
  "sidepanel.keymaps.toggle_file_tree": option(key, "t"),
  "sidepanel.keymaps.stack_up": option(key, "]s", "Review the PR above or below in the stack."),
  "sidepanel.keymaps.stack_down": option(key, "[s"),
  "sidepanel.keymaps.next_entry": option(key, "j"),
  "sidepanel.keymaps.prev_entry": option(key, "k"),
  "sidepanel.keymaps.change_base": option(key, "b"),
  "sidepanel.keymaps.toggle_commit_message": option(key, "m"),
  "sidepanel.keymaps.copy_path": option(key, "y"),
  "sidepanel.keymaps.help": option(key, "?", "As well as g?."),
  "sidepanel.keymaps.reload": option(key, "R"),
  "sidepanel.keymaps.close": option(key, "q"),
  "inbox.sections": option(
    { schema: z.array(z.object({ title: word, search: word })), accepts: "a list of { title = …, search = … }" },
    [],
    'More sections, each a GitHub search: { { title = "Urgent", search = "org:acme label:urgent" } }.',
  ),
  "inbox.prefetch": option(number(0, 10), 3, "How many PRs the inbox fetches ahead."),
  "local_review.send": option(
    { schema: z.enum(["clipboard", "<function>"]), accepts: '"clipboard" or a function' },
    "clipboard",
    "Or function(prompt, threads); see |fude-send|.",
  ),
  comment_style: option(oneOf("virtualText", "inline"), "virtualText", 'Or "inline", for boxes.'),
  auto_view_comment: option(flag, true, "]c and [c open the viewer."),
  "inline.show_author": option(flag, true),
  "inline.show_timestamp": option(flag, true),
  "inline.markdown_highlight": option(flag, true),
  "inline.hl_group": option(group, "FudeBody"),
  "inline.author_hl": option(group, "FudeAuthor"),
  "inline.timestamp_hl": option(group, "FudeMuted"),
  "inline.border_hl": option(group, "FudeBorder"),
  "inline.markdown_hl.bold": option(group, "@markup.strong"),
  "inline.markdown_hl.italic": option(group, "@markup.italic"),
  "inline.markdown_hl.code": option(group, "@markup.raw"),
  "inline.markdown_hl.link": option(group, "@markup.link"),
  "inline.markdown_hl.link_url": option(group, "@markup.link.url"),
  "outdated.show": option(flag, true, "false hides outdated threads from the code."),
  "outdated.label": option(text, "[outdated]"),
  "outdated.hl_group": option(group, "FudeOutdated"),
  "resolved.show": option(flag, true, "false hides only the label."),
  "resolved.label": option(text, "[resolved]"),
  "resolved.hl_group": option(group, "FudeResolved"),
  "flash.duration": option(number(0), 200),
  "flash.hl_group": option(group, "Visual"),
  date_format: option(text, "%Y/%m/%d %H:%M", "strftime, in local time."),
  format_path: unset(callback, "function(path) returning what lists show."),
  auto_start: option(flag, false, "Review a branch's PR on entering its clone; see |fude-auto-start|."),
  "auto_reload.enabled": option(flag, false),
  "auto_reload.interval": option(number(1), 30),
  "auto_reload.notify": option(flag, false),
  "drafts.enabled": option(flag, true),
  "drafts.retention_days": option({ schema: z.number(), accepts: "a number" }, 30, "0 keeps them."),
  "pr.push_before_create": option(flag, false, ":FudeCreatePR pushes without asking."),
  on_review_start: unset(
    callback,
    "function({ pr_number, base_ref, head_ref, pr_url }), called once all is loaded and painted.",
  ),
  // Read by lua/fude/rpc/launch.lua, before there is a host.
  node: unset(
    {
      schema: z.union([word, z.array(word).check(z.minLength(1))]),
      accepts: "the path of Node, or a command that runs it as a list",
    },
    "Node's path, or a command as a list; see |fude-node|.",
  ),
  agent: unset(
    { schema: z.union([z.string(), words]), accepts: '"claude", "codex", "gemini" or a command' },
    '"claude", "codex", "gemini", or a command.',
  ),
};

type OptionPath = keyof typeof OPTIONS;
export type Options = { [P in OptionPath]: (typeof OPTIONS)[P]["initial"] };

const PATHS = Object.keys(OPTIONS) as OptionPath[];

/** A wrong value is named and its default used, so that a slip in the configuration never blocks a review. */
export function readOptions(given: unknown): { options: Options; wrong: string[]; unknown: string[] } {
  const values = new Map<string, unknown>(PATHS.map((path) => [path, OPTIONS[path].initial]));
  const wrong: string[] = [];
  const unknown: string[] = [];
  const visit = (path: string, value: unknown): void => {
    const inside = PATHS.filter((one) => !path || one.startsWith(`${path}.`));
    if (values.has(path)) {
      const { schema, accepts } = OPTIONS[path as OptionPath];
      if (schema.safeParse(value).success) values.set(path, value);
      else wrong.push(`Option ${path} takes ${accepts}, not ${JSON.stringify(value)}.`);
    } else if (inside.length === 0) unknown.push(path);
    else if (value === false && /keymaps$|marks$/.test(path)) for (const one of inside) values.set(one, false);
    else if (typeof value !== "object" || value === null)
      wrong.push(`${path ? `Option ${path}` : "setup()"} takes a table, not ${JSON.stringify(value)}.`);
    else for (const [name, inner] of Object.entries(value)) visit(path ? `${path}.${name}` : name, inner);
  };
  visit("", given);
  // A key that the user gives to one thing is taken from whatever has it by default.
  for (const prefix of ["changes.keymaps.", "sidepanel.keymaps."]) {
    const keys = PATHS.filter((path) => path.startsWith(prefix));
    const chosen = keys.filter((path) => values.get(path) !== OPTIONS[path].initial);
    for (const path of keys.filter((one) => !chosen.includes(one))) {
      const lhs = values.get(path) ?? values.get(path.slice("changes.".length));
      if (chosen.some((one) => values.get(one) === lhs)) values.set(path, false);
    }
  }
  return { options: Object.fromEntries(values) as Options, wrong, unknown };
}
