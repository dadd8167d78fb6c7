-- Keeps the two windows of a side-by-side view on the same rows. 'scrollbind' cannot, once a line wraps on one side.
local api = vim.api
local draw = require("fude.paint.changes.draw")

local M = {}

local padding = api.nvim_create_namespace("fude.changes.padding")
---Padding can push the cursor off the screen, and scrolling then brings other rows into it.
local MAX_PASSES = 4

---@param buf integer
function M.clear(buf)
  if api.nvim_buf_is_valid(buf) then
    api.nvim_buf_clear_namespace(buf, padding, 0, -1)
  end
end

---@param win integer
---@return { topline: integer, topfill: integer, lnum: integer }
local function place_of(win)
  return api.nvim_win_call(win, function()
    -- This scrolls the cursor into sight, which Neovim would otherwise do only when it next draws.
    vim.fn.winline()
    local view = vim.fn.winsaveview()
    return { topline = view.topline, topfill = view.topfill, lnum = view.lnum }
  end)
end

---@param place table
---@return string
local function key_of(place)
  return ("%d %d %d"):format(place.topline, place.topfill, place.lnum)
end

---Gives each row on screen the height of its taller side. Those above get nothing, so both can have the same top.
---@param pair fude.SplitPair
---@param top integer
local function pad(pair, top)
  local wins, height = { pair.LEFT, pair.RIGHT }, api.nvim_win_get_height(pair.RIGHT)
  local widths = vim.tbl_map(api.nvim_win_get_width, wins)
  local shape = table.concat({ height, pair.view.version, pair.closed or "", unpack(widths) }, " ")
  if shape ~= pair.shape then
    pair.shape, pair.heights = shape, {}
  elseif top == pair.top then
    return
  end
  pair.top = top
  local bufs = vim.tbl_map(api.nvim_win_get_buf, wins)
  vim.iter(bufs):each(M.clear)
  for row = top - 1, math.min(top + height, api.nvim_buf_line_count(bufs[1])) - 1 do
    local heights = pair.heights[row]
      or vim.tbl_map(function(win)
        local size = api.nvim_win_text_height(win, { start_row = row, end_row = row })
        return size.all - size.fill
      end, wins)
    pair.heights[row] = heights
    if heights[1] ~= heights[2] then
      local shorter = heights[1] < heights[2] and 1 or 2
      local blank = { { (" "):rep(widths[shorter]), draw.tint_at(bufs[shorter], row + 1) } }
      local lines = vim.fn["repeat"]({ blank }, math.abs(heights[1] - heights[2]))
      api.nvim_buf_set_extmark(bufs[shorter], padding, row, 0, { virt_lines = lines, virt_lines_leftcol = true })
    end
  end
end

---The window that has moved. The mouse can scroll one that the cursor is not in.
---@param pair fude.SplitPair
---@return integer win
function M.leader_of(pair)
  local own, other = pair.RIGHT, pair.LEFT
  if api.nvim_get_current_win() == other then
    own, other = other, own
  end
  local has_only_other_moved = key_of(place_of(own)) == pair.seen and key_of(place_of(other)) ~= pair.seen
  return has_only_other_moved and other or own
end

---@param pair fude.SplitPair
---@param leader integer window
function M.follow(pair, leader)
  local follower = leader == pair.LEFT and pair.RIGHT or pair.LEFT
  for _ = 1, MAX_PASSES do
    local top = place_of(leader).topline
    pad(pair, top)
    local place = place_of(leader)
    place.topfill = api.nvim_win_call(leader, function()
      -- This drops the rows of padding that are no longer there.
      vim.fn.winrestview(place)
      return vim.fn.winsaveview().topfill
    end)
    pair.seen = key_of(place)
    if key_of(place_of(follower)) ~= pair.seen then
      api.nvim_win_call(follower, function()
        vim.fn.winrestview(place)
      end)
    end
    -- The cursor's row may be taller on the other side, and need more scrolling there.
    if key_of(place_of(follower)) ~= pair.seen then
      leader, follower = follower, leader
    elseif place.topline == top then
      return
    end
  end
end

return M
