import { expect, test } from "vitest";
import { OPTIONS, readOptions } from "../../src/editor/core/options.ts";
import { openEditor, sampleReview, temporaryFolder } from "../editor/editor.ts";
import { keysOf, lostSince, RELEASES, releasesSince } from "./releases.ts";

const COMMANDS_AND_MAPS = `
  local facts = {}
  for name, command in pairs(vim.api.nvim_get_commands({})) do
    if name:find("^Fude") then
      facts[#facts + 1] = ":" .. name
      facts[#facts + 1] = command.bang and (":" .. name .. "!") or nil
      facts[#facts + 1] = command.range and (":[range]" .. name) or nil
      facts[#facts + 1] = command.nargs ~= "0" and (":" .. name .. " {arg}") or nil
      facts[#facts + 1] = command.nargs ~= "+" and command.nargs ~= "1" and (":" .. name .. " alone") or nil
      for _, word in ipairs(command.nargs ~= "0" and vim.fn.getcompletion(name .. " ", "cmdline") or {}) do
        facts[#facts + 1] = ":" .. name .. " " .. word
      end
    end
  end
  for _, mode in ipairs({ "n", "x" }) do
    for _, map in ipairs(vim.api.nvim_get_keymap(mode)) do
      facts[#facts + 1] = map.lhs:find("^<Plug>%(Fude") and (mode .. "map " .. map.lhs) or nil
    end
  end
  return facts`;

const FUNCTIONS = `
  local facts = {}
  for _, module in ipairs({ "", ".comments", ".files", ".scope", ".health", ".completion.blink", ".completion.cmp" }) do
    for name, value in pairs(require("fude" .. module)) do
      facts[#facts + 1] = ("fude%s.%s: %s"):format(module, name, type(value))
    end
  end
  return facts`;

/** Tried on every option, so that a value which a release took cannot become an error. */
const VALUES = [
  ...[true, false, -1, 0, 0.5, 1, 10, 100, 500, "", "a", "Some.Group", "<C-x>", "two words", "<function>"],
  ...["auto", "telescope", "snacks", "fzf-lua", "quickfix", "left", "right", "flat", "tree", "virtualText", "inline"],
  ...["none", "single", "double", "rounded", "solid", "shadow", "bold", [], ["a", "b"], [["a", "Group"]]],
];

const nested = (path: string, value) => path.split(".").reduceRight((inner, key) => ({ [key]: inner }), value);

function accepts(path: string, value): boolean {
  const { wrong, unknown } = readOptions(nested(path, value));
  return wrong.length + unknown.length === 0;
}

async function keysIn(editor, place: string) {
  const keys = await editor.lua(
    `return vim.tbl_map(function(map) return map.lhs end, vim.api.nvim_buf_get_keymap(0, "n"))`,
  );
  return keys.map((lhs) => `${place} has the key ${lhs}`);
}

test.each(RELEASES)("the commands, <Plug> maps and Lua functions of %s are all there", async (release) => {
  const editor = await openEditor({ dir: temporaryFolder() });
  const facts = [...(await editor.lua(COMMANDS_AND_MAPS)), ...(await editor.lua(FUNCTIONS))];
  expect(await lostSince(release, "commands", facts)).toEqual([]);
});

test.each(RELEASES)("the options of %s keep their defaults and take the same values", async (release) => {
  const { options } = readOptions({});
  const paths = [...Object.keys(OPTIONS), "keymaps", "sidepanel.keymaps", "overview.marks"];
  const facts = paths.flatMap((path) => {
    const taken = VALUES.filter((value) => accepts(path, value));
    // One word stands for all where any will do, which keeps the record short.
    const telling = accepts(path, "Some.Group") ? taken.filter((value) => !/^[a-z]{2}[\w-]+$/i.test(value)) : taken;
    return [
      ...(path in options ? [`${path} defaults to ${JSON.stringify(options[path])}`] : []),
      ...telling.map((value) => `${path} takes ${JSON.stringify(value)}`),
    ];
  });
  expect(await lostSince(release, "options", facts)).toEqual([]);
});

test.each(RELEASES)("a review has the events, highlight groups and keys of %s", async (release) => {
  const setup = "{ on_review_start = function(data) record.data.on_review_start = data end }";
  const { editor } = await sampleReview({ started: false, setup });
  await editor.lua(`record.data = {}
    vim.api.nvim_create_autocmd("User", { pattern = "Fude*", callback = function(event)
      record.data[event.match] = event.data or true
    end })`);
  await editor.start();
  const facts = [
    `is_active() is ${await editor.lua(`return require("fude").is_active()`)}`,
    `statusline() is ${await editor.lua(`return require("fude.scope").statusline()`)}`,
    ...(await keysIn(editor, "a file")),
  ];
  const openers = ["]c", "Panel", "ListComments", "Overview", "Checks", "Outbox", "Comment!"];
  for (const opener of openers) {
    await (opener === "]c" ? editor.keys(opener) : editor.command(`FudeReview${opener}`));
    await editor.isIn("fude://");
    const name = await editor.bufferName();
    facts.push(
      `${name} has the filetype ${await editor.lua("return vim.bo.filetype")}`,
      ...(await keysIn(editor, name)),
    );
    await editor.keys("<C-\\><C-n>q");
    await editor.isIn("cart.ts");
  }
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  const groups = await editor.lua(`return vim.fn.getcompletion("Fude", "highlight")`);
  facts.push(
    ...groups.map((group) => `highlight ${group}`),
    ...keysOf(await editor.lua("return record.data"), "event"),
  );
  expect(await lostSince(release, "review", facts)).toEqual([]);
});

test.each(releasesSince("7c0f738"))("the changes view and the inbox have the keys of %s", async (release) => {
  const { editor } = await sampleReview();
  await expect.poll(() => editor.lua(`return require("fude").progress()`)).toBeTruthy();
  const facts = keysOf(await editor.lua(`return require("fude").progress()`), "progress()");
  for (const name of ["changes", "inbox"]) {
    await editor.finish(name === "inbox" ? "FudeReviewInbox" : "FudeReviewChanges");
    await editor.isIn(`fude://${name}`);
    facts.push(`${name} has the filetype ${await editor.lua("return vim.bo.filetype")}`);
    facts.push(...(await keysIn(editor, name)));
  }
  expect(await lostSince(release, "views", facts)).toEqual([]);
});
