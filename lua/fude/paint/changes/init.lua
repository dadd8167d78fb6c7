-- Applies the host's frames to a changes view, and keeps the text under the cursor where it is on screen.
local api = vim.api
local buffer = require("fude.paint.changes.buffer")
local draw = require("fude.paint.changes.draw")
local model = require("fude.paint.changes.model")
local split = require("fude.paint.changes.split")
local search = require("fude.paint.changes.search")

local M = {}

M.match, M.search_again = search.match, search.retry

local boxes = api.nvim_create_namespace("fude.changes")

---@class fude.ChangesFrame
---@field review string
---@field after integer the version that it changes; 0 replaces everything
---@field version integer
---@field keys? fude.ViewKey[]
---@field order? string[]
---@field blocks fude.Block[] those that changed
---@field splices { from: integer, to: integer, lines: string[] }[] last first
---@field left? { blocks: fude.Block[], splices: table[] } the same for the left buffer, side by side
---@field cursor? { win: integer, from: integer, to: integer }
---@field digits integer
---@field name string
---@field heading string
---@field status string

---Whether the frame changes rows that the host does not know the user is looking at.
---@param frame fude.ChangesFrame
---@return boolean
local function is_behind(frame)
  local top, row = vim.fn.line("w0"), vim.fn.line(".")
  return row ~= frame.cursor.from
    and vim.iter(frame.splices):any(function(splice)
      return splice.from <= row and splice.to >= top - 1
    end)
end

---@param view fude.ChangesView
---@param frame fude.ChangesFrame
local function apply(view, frame)
  local buf, before = view.buf, vim.tbl_values(view.by_path)
  if frame.after == 0 then
    model.reset(view)
    buffer.set_up(view, frame.keys)
  end
  vim.bo[buf].modifiable = true
  for _, splice in ipairs(frame.splices) do
    api.nvim_buf_set_lines(buf, splice.from, splice.to, false, splice.lines)
  end
  vim.bo[buf].modifiable = false
  for _, block in ipairs(frame.blocks) do
    view.by_path[block.path] = block
    if (view.colours[block.path] or {}).text ~= block.text then
      view.colours[block.path] = { text = block.text, lines = {} }
    end
  end
  model.arrange(view, frame.order)
  for _, block in ipairs(before) do
    for _, id in ipairs(view.by_path[block.path] ~= block and block.mark_ids or {}) do
      api.nvim_buf_del_extmark(buf, boxes, id)
    end
  end
  for _, block in ipairs(frame.blocks) do
    block.mark_ids = vim.tbl_map(function(mark)
      return api.nvim_buf_set_extmark(buf, boxes, block.first + mark.row - 1, 0, mark.opts)
    end, block.marks)
    block.marks = {}
  end
  view.version, view.digits, view.heading, view.status = frame.version, frame.digits, frame.heading, frame.status
  buffer.rename(view, frame.name .. (view.is_left and " (old)" or ""))
end

---@param view fude.ChangesView
---@param frame fude.ChangesFrame
local function apply_to_sides(view, frame)
  apply(view, frame)
  if frame.left then
    view.left = view.left and model.views[view.left.buf] or buffer.new_view(view.review, true)
    view.is_dismissed = frame.after > 0 and view.is_dismissed
    vim.fn.bufload(view.left.buf)
    apply(view.left, vim.tbl_extend("force", frame, frame.left))
    view.left.colours = view.colours
  end
end

---@param rows integer down if positive
local function scroll(rows)
  if rows ~= 0 then
    vim.cmd("normal! " .. math.abs(rows) .. vim.keycode(rows > 0 and "<C-e>" or "<C-y>"))
  end
end

---@param view fude.ChangesView
local function redraw(view)
  for _, side in ipairs({ view, view.left }) do
    pcall(api.nvim__redraw, { buf = side.buf, valid = false, winbar = true })
  end
end

---@param frame fude.ChangesFrame
---@return boolean applied false if the user or the buffer has moved on
function M.paint(frame)
  if not require("fude.paint.review").is_running(frame.review) then
    return false
  end
  local view, cursor = model.of_review(frame.review) or buffer.new_view(frame.review), frame.cursor
  if view.left and view.left.version ~= view.version then
    view.version = 0
  end
  if view.left and not frame.left and cursor then
    cursor.win = split.right_of(cursor.win)
  end
  local applied = frame.after == 0 or frame.after == view.version
  if applied and cursor and model.is_in(cursor.win, view.review) then
    api.nvim_win_call(cursor.win, function()
      applied = not is_behind(frame)
      if applied then
        local seen, height = vim.fn.winsaveview(), vim.fn.winline()
        apply_to_sides(view, frame)
        if seen.lnum == cursor.from then
          vim.fn.winrestview({ lnum = cursor.to, col = seen.col, curswant = seen.curswant })
        end
        scroll(vim.fn.winline() - height)
      end
    end)
  elseif cursor and vim.fn.bufwinid(view.buf) ~= -1 then
    -- The cursor's window has closed, and the rows would move under the one that is left.
    applied = false
  elseif applied then
    vim.fn.bufload(view.buf)
    apply_to_sides(view, frame)
  end
  if applied then
    if view.left and not frame.left then
      split.discard(view.review)
    end
    split.update(cursor and cursor.win)
    redraw(view)
  end
  require("fude.rpc.host").tell("view")
  return applied
end

---@param wanted { review: string, files: { path: string, text: integer, lines: table, names?: table }[] }
function M.colour(wanted)
  local view = model.of_review(wanted.review)
  for _, file in ipairs(view and wanted.files or {}) do
    local colours = view.colours[file.path]
    for line, runs in pairs(colours and colours.text == file.text and file.lines or {}) do
      colours.lines[line] = runs
    end
    if colours and colours.text == file.text then
      colours.names = file.names or colours.names
    end
  end
  if view then
    redraw(view)
  end
end

---How wide the text will be once `show` has put the view in the main window.
---@param place { tab: integer, split: boolean }
---@return integer
function M.text_width(place)
  local win = api.nvim_tabpage_is_valid(place.tab) and require("fude.rpc.context").code_window(place.tab)
  local width = win and api.nvim_win_get_width(win) or vim.o.columns
  return draw.text_width(place.split and math.floor((width - 1) / 2) or width, place.split)
end

---Goes to the tab page's window that shows the view, or else shows it in the main window.
---@param place { review: string, tab: integer }
function M.show(place)
  local view = model.of_review(place.review)
  local tab = api.nvim_tabpage_is_valid(place.tab) and place.tab or 0
  local win = view
    and vim.iter(api.nvim_tabpage_list_wins(tab)):find(function(one)
      return api.nvim_win_get_buf(one) == view.buf
    end)
  if win then
    require("fude.paint.ui").enter(win)
    require("fude.rpc.host").tell("view")
  elseif view then
    require("fude.paint.documents").show(view.buf, place)
    split.update()
  end
end

---Moves the cursor, and scrolls only if the rows from `row` to `last` are not all in sight.
---@param to { review: string, version: integer, win: integer, row: integer, last: integer, margin: integer }
---@return boolean moved
function M.go(to)
  local view = model.of_review(to.review)
  if not (view and model.is_in(to.win, to.review)) or view.version ~= to.version then
    return false
  end
  api.nvim_win_call(to.win, function()
    local is_in_sight = to.margin > 0 and to.row >= vim.fn.line("w0") and to.last < vim.fn.line("w$")
    vim.cmd("normal! " .. to.row .. "G^")
    if not is_in_sight then
      vim.fn.winrestview({ topline = math.max(1, to.row - to.margin), topfill = 0 })
    end
  end)
  split.update(to.win)
  require("fude.rpc.host").tell("view")
  return true
end

---Scrolls as much of some rows into sight as the cursor allows, the first of them before the last.
---@param rows { review: string, version: integer, win: integer, first: integer, last: integer }
function M.reveal(rows)
  local view = model.of_review(rows.review)
  if view and view.version == rows.version and model.is_in(rows.win, rows.review) then
    api.nvim_win_call(rows.win, function()
      local top = math.min(rows.first, vim.fn.line("w0") + math.max(0, rows.last - vim.fn.line("w$")))
      vim.fn.winrestview({ topline = top, topfill = 0 })
    end)
    require("fude.rpc.host").tell("view")
  end
end

---For a view that was painted and never shown.
---@param review string
function M.discard(review)
  local view = model.of_review(review)
  if view then
    require("fude.paint.documents").delete(view.buf)
  end
end

---Shows what the window showed before.
---@param which { win: integer }
function M.leave(which)
  require("fude.paint.documents").go_back(split.right_of(which.win))
  split.update()
end

return M
