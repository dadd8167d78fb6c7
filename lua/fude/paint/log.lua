-- A job's log in a tab page of its own, with its steps as folds.
local api = vim.api

local M = {}

local namespace = api.nvim_create_namespace("fude.log")

---@class fude.Log: fude.Place
---@field folds { first: integer, last: integer }[] inner ones first
---@field highlights { line: integer, group: string }[]
---@field win? integer a window that shows an earlier version of it, and so gets this one

---@param log fude.Log
---@param buf integer
local function dress(log, buf)
  local win = api.nvim_get_current_win()
  if api.nvim_win_get_buf(win) ~= buf then
    return
  end
  for name, value in pairs({
    foldmethod = "manual",
    foldenable = true,
    foldtext = [['▸ ' . getline(v:foldstart) . '  (' . (v:foldend - v:foldstart + 1) . ' lines)']],
  }) do
    api.nvim_set_option_value(name, value, { win = win, scope = "local" })
  end
  vim.opt_local.fillchars:append({ fold = " " })
  vim.cmd("normal! zE")
  for _, fold in ipairs(log.folds) do
    vim.cmd(("%d,%dfold"):format(fold.first, fold.last))
  end
  api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  for _, mark in ipairs(log.highlights) do
    api.nvim_buf_set_extmark(
      buf,
      namespace,
      mark.line - 1,
      0,
      { end_row = mark.line, hl_group = mark.group, strict = false }
    )
  end
  vim.keymap.set("n", "<CR>", function()
    if vim.fn.foldclosed(".") ~= -1 then
      return vim.cmd("normal! zo")
    end
    local text = api.nvim_get_current_line()
    local place = { review = log.review, text = text, col = vim.fn.charcol(".") - 1 }
    require("fude.rpc.host").tell("log_line", place)
  end, { buffer = buf, desc = "Open the fold, or go to the path:line" })
  vim.keymap.set("n", "g?", function()
    require("fude.paint.ui").notify({ text = "<CR> opens a step or goes to a path:line; za folds; q closes." })
  end, { buffer = buf, desc = "List the keys" })
  require("fude.paint.documents").go({ win = win, buf = buf, line = log.line })
end

---@param log fude.Log
function M.open(log)
  local documents = require("fude.paint.documents")
  local buf = documents.buffer(log.document, log.review)
  if not log.win then
    documents.show(buf, { tab = log.tab, review = log.review, in_new_tab = true })
    dress(log, buf)
  elseif api.nvim_win_is_valid(log.win) then
    api.nvim_win_call(log.win, function()
      dress(log, buf)
    end)
  end
end

return M
