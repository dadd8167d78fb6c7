-- What each row of a changes view is, as the host last said.
local M = {}

---@alias fude.Runs (integer|string)[] start byte, end byte and highlight group, over and over

---One file's rows.
---@class fude.Block
---@field path string
---@field title string for 'winbar'
---@field text integer tells one version of the file's text from another
---@field kinds string a character for each row; see src/editor/features/changes/block.ts
---@field old integer[] each row's line on the left side, or 0
---@field new integer[] and on the right
---@field only? string the side of a file that has no other
---@field ranges? integer[][] the first and last offsets of each comment on several lines
---@field runs table<string, fude.Runs> of the rows that are not code, by offset
---@field marks { row: integer, opts: table }[]
---@field mark_ids integer[]
---@field first integer its first row in the buffer
---@field index integer

---@class fude.ChangesView
---@field review string
---@field buf integer
---@field version integer 0 while it shows nothing of the host's
---@field blocks fude.Block[]
---@field by_path table<string, fude.Block>
---@field colours table<string, { text: integer, lines: table<string, fude.Runs>, names?: table }> by path
---@field digits integer
---@field heading string
---@field status string
---@field name? string
---@field left? fude.ChangesView side by side, the left buffer's rows
---@field is_left? boolean
---@field is_dismissed? boolean the user has closed the left window, and the host has yet to hear of it
---@field place? table where the cursor was when the buffer was last unloaded

---@type table<integer, fude.ChangesView> by buffer
M.views = {}

---@param review string
---@return fude.ChangesView?
function M.of_review(review)
  return vim.iter(vim.tbl_values(M.views)):find(function(view)
    return view.review == review and not view.is_left
  end)
end

---Whether a window shows a review's view, or either side of it.
---@param win integer
---@param review string
---@return boolean
function M.is_in(win, review)
  local view = vim.api.nvim_win_is_valid(win) and M.views[vim.api.nvim_win_get_buf(win)]
  return view and view.review == review or false
end

---@param view fude.ChangesView
function M.reset(view)
  view.version, view.blocks, view.by_path, view.colours, view.digits, view.status = 0, {}, {}, {}, 0, ""
end

---@param view fude.ChangesView
---@param order? string[] paths; absent if it is unchanged
function M.arrange(view, order)
  local paths = order or vim.tbl_map(function(block)
    return block.path
  end, view.blocks)
  local blocks, by_path, first = {}, {}, 1
  for index, path in ipairs(paths) do
    local block = view.by_path[path]
    block.first, block.index, blocks[index], by_path[path] = first, index, block, block
    first = first + #block.kinds
  end
  view.blocks, view.by_path = blocks, by_path
end

---@param view? fude.ChangesView
---@param row integer
---@return fude.Block?, integer offset from 1
function M.at(view, row)
  local blocks = view and view.blocks or {}
  local low, high = 1, #blocks
  while low < high do
    local middle = math.ceil((low + high) / 2)
    if blocks[middle].first <= row then
      low = middle
    else
      high = middle - 1
    end
  end
  local block = blocks[low]
  local offset = block and row - block.first + 1 or 0
  return block and offset <= #block.kinds and block or nil, offset
end

---@param view fude.ChangesView
---@param row integer
---@return { path: string, side: string, line: integer }?
function M.place(view, row)
  local block, offset = M.at(view, row)
  if block then
    local is_old = block.new[offset] == 0 and block.old[offset] > 0
    local line = (is_old and block.old or block.new)[offset]
    return { path = block.path, side = is_old and "LEFT" or "RIGHT", line = line }
  end
  return view.place
end

---The name of the innermost function or type that a row is in.
---@param view fude.ChangesView
---@param row integer
---@return string?
function M.name_at(view, row)
  local place = M.place(view, row)
  local names = vim.tbl_get(view.colours, place and place.path or "", "names", place and place.side or "") or {}
  for at = #names - 2, 1, -3 do
    if names[at] <= place.line and place.line <= names[at + 1] then
      return names[at + 2]
    end
  end
end

---For the host's picture of a window.
---@param win integer
---@return table?
function M.describe(win)
  local view = M.views[vim.api.nvim_win_get_buf(win)]
  return view
    and {
      review = view.review,
      version = view.version,
      isLeft = view.is_left,
      isClosed = vim.w[win].fude_half == "closed",
      top = vim.fn.line("w0", win),
      bottom = vim.fn.line("w$", win),
      height = vim.api.nvim_win_get_height(win),
      place = M.place(view, vim.api.nvim_win_get_cursor(win)[1]),
    }
end

return M
