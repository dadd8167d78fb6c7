-- Each tab page's base pane, and diff mode in the window beside it.
local api = vim.api
local alignment = require("fude.paint.alignment")
local restore = require("fude.paint.restore")
local diff_mode = require("fude.paint.diff_mode")

local M = {}

---@class fude.DiffPair
---@field tab integer
---@field review string
---@field base integer the base pane
---@field win integer the user's window
---@field buf integer the file in it
---@field fold boolean
---@field modes fude.DiffMode[] of the user's window, then of the base pane; empty while nothing is compared

local by_tab = {} ---@type table<integer, fude.DiffPair>

---@param pair fude.DiffPair
---@return boolean
local function is_open(pair)
  return by_tab[pair.tab] == pair and api.nvim_win_is_valid(pair.base) and api.nvim_win_is_valid(pair.win)
end

---@param pair? fude.DiffPair
---@return boolean
local function is_comparing(pair)
  return pair ~= nil and #pair.modes > 0 and is_open(pair) and api.nvim_win_get_buf(pair.win) == pair.buf
end

---@param pair fude.DiffPair
local function compare(pair)
  restore.remember_option("scrollopt")
  local base = diff_mode.enter(pair.base, pair.fold, "LEFT")
  pair.modes = { diff_mode.enter(pair.win, pair.fold, "RIGHT"), base }
end

---@param pair fude.DiffPair
local function stop_comparing(pair)
  M.correct_saved_layouts()
  for _, mode in ipairs(pair.modes) do
    alignment.clear(mode.buf)
    diff_mode.leave(mode)
  end
  pair.modes = {}
  if not vim.iter(vim.tbl_values(by_tab)):any(is_comparing) then
    restore.restore_option("scrollopt")
  end
end

function M.correct_saved_layouts()
  local saved_layouts, by_number = require("fude.paint.saved_layouts"), {}
  for _, pair in pairs(by_tab) do
    local mode = pair.modes[1]
    if mode then
      saved_layouts.correct_view(mode)
      by_number[vim.fn.win_id2tabwin(mode.win)[1]] = mode
    end
  end
  saved_layouts.correct_session(restore.original_options(), by_number)
end

---Leaves diff mode and keeps the windows.
---@return fun() resume
function M.suspend()
  local paused = vim.tbl_filter(is_comparing, by_tab)
  vim.iter(paused):each(stop_comparing)
  return function()
    for _, pair in ipairs(paused) do
      if #pair.modes == 0 and is_open(pair) then
        compare(pair)
      end
    end
  end
end

function M.align()
  local pair = by_tab[api.nvim_get_current_tabpage()]
  if is_comparing(pair) then
    alignment.match_winbar(pair.base, pair.win)
    alignment.align(pair.base, pair.win)
  end
end

---@param which { tab: integer }
function M.hide(which)
  local pair = by_tab[which.tab]
  if pair then
    api.nvim_del_augroup_by_name("fude.diff.tab" .. pair.tab)
    stop_comparing(pair)
    by_tab[pair.tab] = nil
    restore.close(pair.base)
  end
end

---@param review string
function M.hide_review(review)
  for _, pair in pairs(by_tab) do
    if pair.review == review then
      M.hide(pair)
    end
  end
end

---A new host knows only the current tab page. It shows the others' panes again when the user goes there.
function M.hide_elsewhere()
  for tab, pair in pairs(by_tab) do
    if tab ~= api.nvim_get_current_tabpage() then
      M.hide(pair)
    end
  end
end

---@param pair fude.DiffPair
---@param closed integer window
local function on_window_closed(pair, closed)
  -- With another file still on screen, the diff moves there. Closing a tab page leaves it on in the others.
  local is_over = api.nvim_tabpage_is_valid(pair.tab)
    and (closed == pair.base or not require("fude.rpc.context").code_window(pair.tab))
  M.hide(pair)
  require("fude.rpc.host").tell(is_over and "diff_closed" or "view", { review = pair.review })
end

---@param pair fude.DiffPair
local function watch(pair)
  local group = api.nvim_create_augroup("fude.diff.tab" .. pair.tab, {})
  ---@param events string|string[]
  ---@param callback function
  ---@param pattern? string[]
  local function on(events, callback, pattern)
    api.nvim_create_autocmd(events, { group = group, pattern = pattern, callback = callback })
  end
  on("WinClosed", function(event)
    require("fude.rpc.idle").schedule(function()
      if by_tab[pair.tab] == pair then
        on_window_closed(pair, tonumber(event.match))
      end
    end)
  end, { tostring(pair.base), tostring(pair.win) })
  on({ "WinScrolled", "DiffUpdated", "TabEnter" }, function()
    if api.nvim_get_current_tabpage() == pair.tab then
      vim.schedule(M.align)
    end
  end)
  -- Plugins set 'winbar' at any time.
  on("SafeState", function()
    if is_comparing(pair) then
      alignment.match_winbar(pair.base, pair.win)
    end
  end)
end

---@class fude.DiffFrame
---@field review string
---@field win integer
---@field buf integer
---@field document fude.Document what the base pane shows
---@field compare boolean false for a note
---@field fold boolean

---@param frame fude.DiffFrame
---@return boolean applied false if the user has moved on to another buffer or tab page
function M.show(frame)
  local tab = api.nvim_get_current_tabpage()
  if not vim.list_contains(api.nvim_tabpage_list_wins(tab), frame.win) then
    return false
  end
  local pair = by_tab[tab]
  if pair and (pair.win ~= frame.win or not api.nvim_win_is_valid(pair.base)) then
    M.hide(pair)
    pair = nil
  end
  if not api.nvim_win_is_valid(frame.win) or api.nvim_win_get_buf(frame.win) ~= frame.buf then
    return false
  end
  local documents = require("fude.paint.documents")
  local base = documents.buffer(frame.document, frame.review)
  if pair then
    stop_comparing(pair)
    vim.wo[pair.base].winfixbuf = false
    api.nvim_win_set_buf(pair.base, base)
  else
    pair = { tab = tab, base = restore.split(base, { split = "left", win = frame.win }), win = frame.win, modes = {} }
    by_tab[tab] = pair
    watch(pair)
  end
  pair.review, pair.buf, pair.fold = frame.review, frame.buf, frame.fold
  vim.wo[pair.base].winfixbuf, vim.bo[base].bufhidden = true, "wipe"
  documents.close_with_q(pair.base)
  if frame.compare then
    compare(pair)
  end
  vim.fn.win_execute(pair.win, "normal! zv")
  vim.fn.win_execute(pair.win, "syncbind")
  M.align()
  require("fude.rpc.context").report()
  return true
end

---@param place { tab: integer, line: integer }
function M.focus(place)
  local pair = by_tab[place.tab]
  if pair and api.nvim_win_is_valid(pair.base) then
    require("fude.paint.ui").enter(pair.base)
    vim.cmd("normal! " .. place.line .. "G^zv")
  end
end

return M
