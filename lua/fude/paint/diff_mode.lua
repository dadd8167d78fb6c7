-- Turns diff mode on in a window of the user's, and leaves no trace of it afterwards.
-- Neovim copies window options to splits, to other tab pages and into its memory of each buffer. So we put a tag in
-- 'foldmarker', which diff mode does not use and which is copied with the rest, and restore any window that shows it.
local api = vim.api
local saved_layouts = require("fude.paint.saved_layouts")

local M = {}

local OPTIONS = {
  "diff",
  "scrollbind",
  "cursorbind",
  "wrap",
  "foldmethod",
  "foldcolumn",
  "foldenable",
  "foldlevel",
  "foldmarker",
  "winhighlight",
}
---Neovim colours both windows alike, so that what was deleted is green. These are the line's and the word's groups.
local COLOURS = { LEFT = { "FudeRemovedLine", "FudeRemovedWord" }, RIGHT = { "FudeAddedLine", "FudeChangedWord" } }

---@class fude.DiffMode
---@field win integer
---@field buf integer
---@field name string the buffer's
---@field originals table<string, any> window options
---@field folds string[] commands that make the user's manual folds again
---@field tag string

local by_tag = {} ---@type table<string, fude.DiffMode>
local running = {} ---@type table<integer, fude.DiffMode> by window
local count = 0

---Diff mode replaces manual folds with its own, and only :mkview can list them.
---@param win integer
---@return string[]
local function manual_folds(win)
  if vim.wo[win].foldmethod ~= "manual" or vim.bo[api.nvim_win_get_buf(win)].buftype ~= "" then
    return {}
  end
  local file, viewoptions = vim.fn.tempname(), vim.go.viewoptions
  vim.go.viewoptions = "folds"
  local written = pcall(vim.fn.win_execute, win, "noautocmd mkview " .. vim.fn.fnameescape(file))
  vim.go.viewoptions = viewoptions
  local lines = written and vim.fn.readfile(file) or {}
  vim.fn.delete(file)
  return vim.tbl_filter(function(line)
    return line:find("%d+fold$") or line:find("^%d+$") or line:find("normal! z[oc]$") or line:find("^let &fdl")
  end, lines)
end

---@param win integer
---@param mode fude.DiffMode
local function restore(win, mode)
  if mode.originals.diff then
    api.nvim_set_option_value("winhighlight", mode.originals.winhighlight, { win = win, scope = "local" })
    return api.nvim_set_option_value("foldmarker", mode.originals.foldmarker, { win = win, scope = "local" })
  end
  local scrollopt = vim.go.scrollopt
  vim.fn.win_execute(win, "diffoff")
  vim.go.scrollopt = scrollopt
  for name, value in pairs(mode.originals) do
    api.nvim_set_option_value(name, value, { win = win, scope = "local" })
  end
  if mode.originals.foldmethod == "manual" then
    api.nvim_win_call(win, function()
      local view = vim.fn.winsaveview()
      vim.fn.execute({ "normal! zE", unpack(api.nvim_win_get_buf(win) == mode.buf and mode.folds or {}) }, "silent!")
      vim.fn.winrestview(view)
    end)
  end
end

---@param win integer
local function restore_if_copied(win)
  local mode = running[win]
  if mode and api.nvim_win_get_buf(win) == mode.buf then
    -- :loadview may have taken the tag away.
    if vim.wo[win].foldmarker ~= mode.tag then
      api.nvim_set_option_value("foldmarker", mode.tag, { win = win, scope = "local" })
    end
  elseif by_tag[vim.wo[win].foldmarker] then
    restore(win, by_tag[vim.wo[win].foldmarker])
  end
end

local function restore_copies()
  vim.iter(api.nvim_list_wins()):each(restore_if_copied)
end

---@param win integer
---@param fold boolean whether unchanged lines are folded
---@param side "LEFT"|"RIGHT"
---@return fude.DiffMode
function M.enter(win, fold, side)
  -- This outlasts the review, as a hidden buffer keeps the options until it is shown again.
  if count == 0 then
    api.nvim_create_autocmd({ "BufEnter", "BufWinEnter", "WinNew", "SafeState" }, {
      group = api.nvim_create_augroup("fude.diff_mode", {}),
      callback = restore_copies,
    })
  end
  restore_if_copied(win)
  local buf, originals = api.nvim_win_get_buf(win), {}
  for _, name in ipairs(OPTIONS) do
    originals[name] = vim.wo[win][name]
  end
  count = count + 1
  local name, tag = api.nvim_buf_get_name(buf), "fude," .. count
  local mode = { win = win, buf = buf, name = name, originals = originals, folds = manual_folds(win), tag = tag }
  by_tag[tag], running[win] = mode, mode
  saved_layouts.accept(name)
  vim.fn.win_execute(win, "diffthis | setlocal foldcolumn=0 foldmarker=" .. tag .. (fold and "" or " nofoldenable"))
  local line, word = unpack(COLOURS[side])
  local colours = ("DiffAdd:%s,DiffChange:%s,DiffText:%s,DiffDelete:FudeFiller"):format(line, line, word)
  colours = colours .. (vim.fn.has("nvim-0.12") == 1 and ",DiffTextAdd:" .. word or "")
  colours = colours .. (originals.winhighlight ~= "" and "," .. originals.winhighlight or "")
  api.nvim_set_option_value("winhighlight", colours, { win = win, scope = "local" })
  return mode
end

---@param mode fude.DiffMode
function M.leave(mode)
  saved_layouts.correct_view(mode)
  running[mode.win] = nil
  if api.nvim_win_is_valid(mode.win) and api.nvim_win_get_buf(mode.win) == mode.buf then
    restore(mode.win, mode)
  end
  restore_copies()
end

return M
