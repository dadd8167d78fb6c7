-- The whole configuration of `npm start`: this plugin and a few keys, and nothing of the user's.
local root = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h")
vim.opt.runtimepath = vim.list_extend(
  { root },
  vim.tbl_filter(function(path)
    return not path:find(vim.fn.stdpath("config"), 1, true) and not path:find(vim.fn.stdpath("data"), 1, true)
  end, vim.opt.runtimepath:get())
)
vim.opt.packpath = { vim.env.VIMRUNTIME }
vim.o.number, vim.o.swapfile, vim.o.signcolumn, vim.o.timeoutlen = true, false, "yes", 3000
vim.g.mapleader = " "
pcall(vim.cmd.helptags, root .. "/doc")

local keys = {
  { "r", "Changes" },
  { "c", "Comment" },
  { "d", "Diff" },
  { "p", "Panel" },
  { "s", "Submit" },
  { "v", "ViewComment" },
  { "n", "Next" },
  { "o", "Overview" },
  { "l", "ListComments" },
  { "g", "Suggest" },
  { "a", "Apply" },
  { "i", "Inline" },
  { "b", "ToggleCommentStyle" },
  { "f", "Files" },
  { "k", "Checks" },
  { "S", "Scope" },
  { "I", "Inbox" },
  { "L", "List" },
  { "F", "Feedback" },
  { "?", "Menu" },
}
for _, key in ipairs(keys) do
  vim.keymap.set({ "n", "x" }, "<leader>" .. key[1], "<Plug>(FudeReview" .. key[2] .. ")")
end
vim.o.laststatus = 3
function _G.fude_demo_hint()
  if vim.bo.filetype == "fude-inbox" or not require("fude").is_active() then
    return "Space then I opens the inbox; gt and gT switch tab pages"
  end
  return vim.bo.filetype == "fude-changes" and "]h next change  d done  za unfold  c comment  <CR> open  S submit"
    or "]c next thread, or Space then: r read  c comment  I inbox  ? more"
end
vim.o.statusline = " %{v:lua.fude_demo_hint()}%=%<%{%v:lua.require'fude.scope'.statusline()%} "

-- The guide's second round. The process that serves the sample plays the author, and says what it did.
if vim.env.FUDE_DEMO_AUTHOR then
  vim.api.nvim_create_user_command("DemoPush", function()
    vim.fn.sockconnect("tcp", vim.env.FUDE_DEMO_AUTHOR, {
      data_buffered = true,
      on_data = function(_, lines)
        vim.notify(lines[1])
      end,
    })
  end, { desc = "Have the sample's author answer your review" })
end

-- The guide's rounds with an agent, which is a script that reads the prompt.
if vim.env.FUDE_DEMO_AGENT then
  vim.g.fude_demo_command = "FudeReviewChanges"
  require("fude").setup({
    local_review = {
      send = function(prompt)
        vim.system({ "node", vim.env.FUDE_DEMO_AGENT }, { stdin = prompt })
      end,
    },
  })
end

-- The sample is in TypeScript, whose language server is among this plugin's tools.
if vim.env.FUDE_DEMO_AUTHOR then
  vim.api.nvim_create_autocmd("FileType", {
    pattern = "typescript",
    callback = function(event)
      local project = vim.bo[event.buf].buftype == "" and vim.fs.root(event.buf, ".git")
      if project then
        vim.lsp.start({
          name = "tsc",
          cmd = { "node", root .. "/node_modules/typescript/bin/tsc", "--lsp", "--stdio" },
          root_dir = project,
          settings = { typescript = { disableAutomaticTypeAcquisition = true } },
        })
      end
    end,
  })
end

vim.api.nvim_create_autocmd("VimEnter", { command = vim.g.fude_demo_command or "FudeReviewStart" })
if not vim.g.fude_demo_command then
  vim.api.nvim_create_autocmd("User", { pattern = "FudeStarted", once = true, command = "FudeReviewChanges" })
end
