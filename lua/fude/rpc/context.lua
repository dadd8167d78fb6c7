-- Describes the editor to the host, as it is at the moment of a keypress or event.
local api = vim.api

local M = {}

local MAX_BYTES = 12 * 1024 * 1024

local sent = {} ---@type table<integer, integer> the changedtick at which the host got each buffer's lines
local code_windows = {} ---@type table<integer, integer> by tab page
local scheduled = false

---@param buf? integer all buffers when absent
function M.forget(buf)
  if buf then
    sent[buf] = nil
  else
    sent = {}
  end
end

---@param win integer
---@return boolean
local function shows_document(win)
  local buf = api.nvim_win_get_buf(win)
  -- A float counts while the user is in it, as in a zen mode; other floats are previews.
  return (win == api.nvim_get_current_win() or api.nvim_win_get_config(win).relative == "")
    and (vim.bo[buf].buftype == "" or vim.b[buf].fude_document == true)
end

---The window that files open in: the last one in a tab page that showed a file and may show another.
---@param tab? integer the current one when absent
---@return integer?
function M.code_window(tab)
  tab = tab or api.nvim_get_current_tabpage()
  local windows = api.nvim_tabpage_list_wins(tab)
  for _, win in ipairs({ api.nvim_tabpage_get_win(tab), code_windows[tab] or 0, unpack(windows) }) do
    if
      vim.list_contains(windows, win)
      and shows_document(win)
      and not vim.wo[win].winfixbuf
      and api.nvim_win_get_config(win).relative == ""
    then
      code_windows[tab] = win
      return win
    end
  end
end

---The window with the cursor if that shows a file, else the one that files open in.
---@return integer?
function M.current_window()
  return shows_document(api.nvim_get_current_win()) and api.nvim_get_current_win() or M.code_window()
end

---@param win integer
---@return table
local function describe(win)
  local buf, info = api.nvim_win_get_buf(win), vim.fn.getwininfo(win)[1]
  local tick = api.nvim_buf_get_changedtick(buf)
  local model = package.loaded["fude.paint.changes.model"]
  local changes = model and model.describe(win)
  -- The host knows the rows of a changes view.
  local is_new = sent[buf] ~= tick and not changes
  local fits = is_new and api.nvim_buf_get_offset(buf, api.nvim_buf_line_count(buf)) <= MAX_BYTES
  sent[buf] = tick
  local width = math.max(1, info.width - info.textoff)
  if changes and info.textoff == 0 then
    width = require("fude.paint.changes.draw").text_width(width, vim.w[win].fude_half ~= nil, model.views[buf].digits)
  end
  return {
    win = win,
    buf = buf,
    name = api.nvim_buf_get_name(buf),
    tick = tick,
    line = api.nvim_win_get_cursor(win)[1],
    width = width,
    encoding = vim.bo[buf].fileencoding,
    indent = { expandtab = vim.bo[buf].expandtab, shiftwidth = vim.bo[buf].shiftwidth, tabstop = vim.bo[buf].tabstop },
    changes = changes,
    lines = fits and api.nvim_buf_get_lines(buf, 0, -1, false) or (is_new and {} or nil),
  }
end

---Where a tab page is at work, which decides whose review it shares.
---@param tab integer
---@return { tab: integer, name: string, cwd: string }
local function locate(tab)
  local win = M.code_window(tab)
  return {
    tab = tab,
    name = win and api.nvim_buf_get_name(api.nvim_win_get_buf(win)) or "",
    cwd = vim.fn.getcwd(win or api.nvim_tabpage_get_win(tab), api.nvim_tabpage_get_number(tab)),
  }
end

---The screen rows that some lines take, as they wrap and with any virtual lines between them.
---@param win integer
---@param range integer[] in either order
---@return integer last, integer above how many more there are
local function screen_rows(win, range)
  local first, last = math.min(unpack(range)), math.max(unpack(range))
  local top, start = vim.fn.screenpos(win, first, 1).row, vim.fn.screenpos(win, last, 1).row
  local ending = vim.wo[win].wrap and vim.fn.screenpos(win, last, vim.fn.col({ last, "$" }, win)).row or 0
  local bottom = math.max(start, ending)
  -- A selection may run off the screen at either end.
  return bottom > 0 and bottom or top, top > 0 and math.max(0, bottom - top) or bottom
end

---@param range? integer[] of the command that is being run, which then stands for the cursor on screen
---@return table
function M.capture(range)
  local main, win = M.code_window(), M.current_window()
  local row, above
  if win then
    row, above = screen_rows(win, win == api.nvim_get_current_win() and range or { vim.fn.line(".", win) })
  end
  return {
    tab = api.nvim_get_current_tabpage(),
    tabs = vim.tbl_map(locate, api.nvim_list_tabpages()),
    cwd = vim.fn.getcwd(),
    columns = vim.o.columns,
    rows = vim.o.lines - vim.o.cmdheight - (vim.o.laststatus > 0 and 1 or 0),
    border = vim.fn.exists("+winborder") == 1 and vim.o.winborder or "",
    stateFolder = vim.fn.stdpath("state"),
    main = main,
    isInFile = win == api.nvim_get_current_win(),
    win = win,
    screenRow = row,
    screenRowsAbove = above,
    windows = vim.tbl_map(describe, vim.tbl_filter(shows_document, api.nvim_tabpage_list_wins(0))),
  }
end

---Tells the host what is on screen, once for any number of calls in a row.
function M.report()
  if not scheduled then
    scheduled = true
    vim.schedule(function()
      scheduled = false
      require("fude.rpc.host").tell("view")
    end)
  end
end

return M
