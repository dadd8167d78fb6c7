-- Side by side: gives a window that shows the view a second one on its left, for as long as it does.
local api = vim.api
local draw = require("fude.paint.changes.draw")
local in_step = require("fude.paint.changes.in_step")
local model = require("fude.paint.changes.model")
local restore = require("fude.paint.restore")

local M = {}

---@class fude.SplitPair
---@field view fude.ChangesView
---@field LEFT integer window
---@field RIGHT integer the user's own window
---@field closed? "LEFT"|"RIGHT" the one that has made way for the other
---@field is_borrowed? boolean the cursor is on the left only because of a deleted file
---@field seen? string the place that both were last brought to
---@field top? integer the row that they were last padded from
---@field shape? string what `heights` hold for
---@field heights? table<integer, integer[]> of the rows that have been measured, on each side

local by_tab = {} ---@type table<integer, fude.SplitPair>
local is_watching, is_updating = false, false

---@param win integer
---@param buf integer
---@return boolean
local function shows(win, buf)
  return api.nvim_win_is_valid(win) and api.nvim_win_get_buf(win) == buf
end

---@param win integer
---@param half? "open"|"closed"|"alone"
local function set_half(win, half)
  if api.nvim_win_is_valid(win) then
    vim.w[win].fude_half = half
    if model.views[api.nvim_win_get_buf(win)] then
      draw.set_options(win)
    end
  end
end

---@param tab integer
local function close(tab)
  local pair = by_tab[tab]
  by_tab[tab] = nil
  if api.nvim_get_current_win() == pair.LEFT and api.nvim_win_is_valid(pair.RIGHT) then
    api.nvim_set_current_win(pair.RIGHT)
  end
  restore.close(pair.LEFT)
  in_step.clear(pair.view.buf)
  set_half(pair.RIGHT, nil)
  require("fude.rpc.context").report()
end

---@param tab integer
---@return fude.SplitPair?
local function open(tab)
  for _, win in ipairs({ api.nvim_get_current_win(), unpack(api.nvim_tabpage_list_wins(tab)) }) do
    local view = model.views[api.nvim_win_get_buf(win)]
    local is_wanted = view and view.left and view.left.version > 0 and not view.is_dismissed
    if is_wanted and api.nvim_win_get_config(win).relative == "" then
      local left = restore.split(view.left.buf, { split = "left", win = win })
      vim.wo[left].winfixbuf = true
      vim.fn.win_execute(left, "clearjumps")
      set_half(left, "open")
      set_half(win, "open")
      by_tab[tab] = { view = view, LEFT = left, RIGHT = win }
      require("fude.rpc.context").report()
      return by_tab[tab]
    end
  end
end

---One side alone would hide lines, so closing either window goes back to one column.
---@param pair fude.SplitPair
local function dismiss(pair)
  pair.view.is_dismissed = true
  if not api.nvim_win_is_valid(pair.RIGHT) then
    local place = api.nvim_win_call(pair.LEFT, vim.fn.winsaveview)
    pair.RIGHT = api.nvim_open_win(pair.view.buf, false, { split = "right", win = pair.LEFT })
    api.nvim_win_call(pair.RIGHT, function()
      vim.fn.winrestview(place)
    end)
  end
  require("fude.rpc.host").tell("changes_unsplit", { review = pair.view.review })
end

---In a new or a deleted file, the window that has nothing to show gives its room to the other.
---@param pair fude.SplitPair
---@param row integer the cursor's
local function share_room(pair, row)
  local block, current = model.at(pair.view, row), api.nvim_get_current_win()
  local only = block and block.kinds:find("[+/-]") and block.only or nil
  local closed = only and (only == "LEFT" and "RIGHT" or "LEFT")
  local is_new = closed ~= pair.closed
  if is_new and (current == pair[closed] or (current == pair.LEFT and pair.is_borrowed)) then
    if vim.fn.mode() ~= "n" then
      return
    end
    pair.is_borrowed = closed == "RIGHT"
    api.nvim_set_current_win(pair[only or "RIGHT"])
  elseif not is_new and (not closed or current == pair[closed] or api.nvim_win_get_width(pair[closed]) == 1) then
    return
  end
  pair.closed = closed
  local room = api.nvim_win_get_width(pair.LEFT) + api.nvim_win_get_width(pair.RIGHT)
  api.nvim_win_set_width(pair.LEFT, closed == "LEFT" and 1 or closed and room - 1 or math.floor(room / 2))
  for _, side in ipairs({ "LEFT", "RIGHT" }) do
    set_half(pair[side], side == closed and "closed" or closed and "alone" or "open")
  end
  require("fude.rpc.context").report()
end

---@param leader? integer
local function update(leader)
  local tab = api.nvim_get_current_tabpage()
  local pair = by_tab[tab]
  if pair and not (shows(pair.RIGHT, pair.view.buf) and shows(pair.LEFT, pair.view.left.buf)) then
    local is_one_closed = api.nvim_win_is_valid(pair.LEFT) ~= api.nvim_win_is_valid(pair.RIGHT)
    if is_one_closed and api.nvim_buf_is_loaded(pair.view.buf) then
      dismiss(pair)
    end
    close(tab)
  end
  pair = by_tab[tab] or open(tab)
  if pair and pair.view.version > 0 and pair.view.version == pair.view.left.version then
    leader = pair.seen and (leader == pair.LEFT or leader == pair.RIGHT) and leader or in_step.leader_of(pair)
    local seen = pair.seen
    in_step.follow(pair, leader)
    share_room(pair, vim.fn.line(".", leader))
    in_step.follow(pair, leader)
    if pair.seen ~= seen then
      api.nvim__redraw({ win = pair.LEFT, winbar = true, flush = false })
    end
  end
end

---Opens, closes and aligns the current tab page's left window.
---@param leader? integer the window that has just been moved
function M.update(leader)
  local is_split = vim.iter(vim.tbl_values(model.views)):any(function(view)
    return view.is_left
  end)
  if is_split ~= is_watching then
    is_watching = is_split
    local group = api.nvim_create_augroup("fude.changes.split", {})
    for _, event in ipairs(is_split and { "SafeState", "WinLeave" } or {}) do
      api.nvim_create_autocmd(event, { group = group, callback = event == "WinLeave" and M.hand_over or M.settle })
    end
  end
  if is_split and not is_updating and vim.fn.getcmdwintype() == "" then
    is_updating = true
    local worked, problem = pcall(update, leader)
    is_updating = false
    -- With no room for a second window, the view stays in one.
    if not worked and not tostring(problem):find("E36") then
      error(problem, 0)
    end
  end
end

function M.settle()
  M.update()
end

---Keys that come in one burst leave Neovim no idle moment in which the other window could follow.
function M.hand_over()
  local pair, win = by_tab[api.nvim_get_current_tabpage()], api.nvim_get_current_win()
  local is_whole = pair and shows(pair.RIGHT, pair.view.buf) and shows(pair.LEFT, pair.view.left.buf)
  if is_whole and not is_updating and (win == pair.LEFT or win == pair.RIGHT) then
    in_step.follow(pair, win)
  end
end

---@param win integer
---@return integer win the user's own window, if this is the one on its left
function M.right_of(win)
  local pair = api.nvim_win_is_valid(win) and by_tab[api.nvim_win_get_tabpage(win)]
  return pair and pair.LEFT == win and pair.RIGHT or win
end

---Takes a review's left buffer away, with its windows.
---@param review string
function M.discard(review)
  for tab, pair in pairs(by_tab) do
    if pair.view.review == review then
      close(tab)
    end
  end
  for buf, view in pairs(model.views) do
    if view.review == review and view.is_left then
      require("fude.paint.documents").delete(buf)
    elseif view.review == review then
      view.left = nil
    end
  end
  M.update()
end

return M
