-- Draws what is not text in a changes view: the gutter and the colours. Only rows on screen cost anything.
local api = vim.api
local model = require("fude.paint.changes.model")

local M = {}

local namespace = api.nvim_create_namespace("fude.changes.draw")
local BOTH_NUMBERS_FROM = 100
local LEAST_DIGITS = 4

---By kind of row: the line's group, the gutter's group and its sign.
local LOOKS = {
  [" "] = { nil, "LineNr", " " },
  ["+"] = { "FudeAddedLine", "FudeAddedGutter", "+" },
  ["-"] = { "FudeRemovedLine", "FudeRemovedGutter", "-" },
  x = { "FudeRemovedLine", "FudeRemovedGutter", "-" },
  F = { "FudeFileRow", "FudeFileRow", "▾" },
  f = { "FudeFileRow", "FudeFileRow", "▸" },
  Z = { "FudeFoldRow", "FudeFoldRow", "▾" },
  z = { "FudeFoldRow", "FudeFoldRow", "▸" },
  g = { nil, "LineNr", "⋯" },
  ["/"] = { "FudeFiller", "FudeFiller", " " },
  n = { nil, "LineNr", " " },
}

---@param block fude.Block
---@param offset integer
---@return string
local function kind_at(block, offset)
  return block.kinds:sub(offset, offset)
end

---@param buf integer
---@param row integer
---@return string? group of the row's background
function M.tint_at(buf, row)
  local block, offset = model.at(model.views[buf], row)
  local kind = block and kind_at(block, offset) or "n"
  -- Where every line of a file is new, its gutter says enough.
  local is_plain = kind == "+" and block.only == "RIGHT" and not block.kinds:find(" ", 1, true)
  return not is_plain and LOOKS[kind][1] or nil
end

---A bar beside the lines of a comment that is on several. Its box hangs under the last.
---@param block fude.Block
---@param offset integer
---@return string
local function range_mark(block, offset)
  for _, range in ipairs(vim.v.virtnum >= 0 and block.ranges or {}) do
    if range[1] <= offset and offset <= range[2] then
      return "%#FudeRange#▎"
    end
  end
  return " "
end

---@param columns integer of line numbers
---@return string
function M.gutter(columns)
  local view = model.views[api.nvim_get_current_buf()]
  -- At the top of a window, Neovim 0.12 names the line above if that one has virtual lines under it.
  local block, offset = model.at(view, math.max(vim.v.lnum, vim.fn.winsaveview().topline))
  local kind = block and vim.v.virtnum >= 0 and kind_at(block, offset) or "n"
  local is_numbered = vim.v.virtnum == 0 and kind:find("[ +-]")
  local old, new = is_numbered and block.old[offset] or 0, is_numbered and block.new[offset] or 0
  local text = ""
  for _, number in ipairs(columns == 2 and { old, new } or { new > 0 and not view.is_left and new or old }) do
    text = text
      .. ("%" .. math.max(LEAST_DIGITS, view and view.digits or 0) .. "s "):format(number > 0 and number or "")
  end
  local sign = vim.v.virtnum > 0 and "↪" or LOOKS[kind][3]
  return ("%%#%s#%s%s%s"):format(LOOKS[kind][2], text, sign, block and range_mark(block, offset) or " ")
end

---@param width integer the window's
---@param is_half? boolean
---@return integer columns of line numbers
local function columns_in(width, is_half)
  return not is_half and width >= BOTH_NUMBERS_FROM and 2 or 1
end

---The cells that the gutter leaves of a window. Neovim knows that only once it has drawn the view there.
---@param width integer
---@param is_half? boolean
---@param digits? integer
---@return integer
function M.text_width(width, is_half, digits)
  return math.max(1, width - columns_in(width, is_half) * (math.max(LEAST_DIGITS, digits or 0) + 1) - 2)
end

---Neovim keeps these with the buffer, so a file that opens in the same window has the user's own.
---@param win integer
function M.set_options(win)
  local half = vim.w[win].fude_half
  local columns = columns_in(api.nvim_win_get_width(win), half ~= nil)
  local options = {
    statuscolumn = ("%%{%%v:lua.require'fude.paint.changes.draw'.gutter(%d)%%}"):format(columns),
    winbar = "%{%v:lua.require'fude.paint.changes.bar'.text()%}",
    number = false,
    relativenumber = false,
    signcolumn = "no",
    foldcolumn = "0",
    foldenable = false,
    colorcolumn = "",
    spell = false,
    wrap = half ~= "closed",
    smoothscroll = not half and vim.go.smoothscroll,
    linebreak = true,
    -- Neovim would not tint what these two add.
    breakindent = false,
    showbreak = "NONE",
  }
  for name, value in pairs(options) do
    local has_room = name ~= "winbar" or api.nvim_win_get_height(win) > 1
    if has_room and vim.wo[win][name] ~= value then
      api.nvim_set_option_value(name, value, { win = win, scope = "local" })
    end
  end
end

---@param buf integer
---@param row integer from 0
local function on_line(_, _, buf, row)
  local view = model.views[buf]
  local block, offset = model.at(view, row + 1)
  if not block then
    return
  end
  local kind = kind_at(block, offset)
  local is_code = kind:find("[ +-]")
  local tint = M.tint_at(buf, row + 1)
  if tint then
    -- Over the syntax, as some of its groups bring a background.
    local opts = { end_row = row + 1, hl_group = tint, hl_eol = true, ephemeral = true }
    api.nvim_buf_set_extmark(
      buf,
      namespace,
      row,
      0,
      vim.tbl_extend("force", opts, { priority = is_code and 110 or 50 })
    )
  end
  local line = kind == "-" and "LEFT" .. block.old[offset] or "RIGHT" .. block.new[offset]
  local runs = is_code and view.colours[block.path].lines[line] or block.runs[tostring(offset)] or {}
  for at = 1, #runs, 3 do
    local priority = vim.startswith(runs[at + 2], "Fude") and 120 or 100
    local opts =
      { end_col = runs[at + 1], hl_group = runs[at + 2], priority = priority, ephemeral = true, strict = false }
    api.nvim_buf_set_extmark(buf, namespace, row, runs[at], opts)
  end
end

api.nvim_set_decoration_provider(namespace, {
  on_win = function(_, _, buf)
    return model.views[buf] ~= nil
  end,
  on_line = on_line,
})

return M
