-- Draws what is not text in a changes view: the gutter, the bar and the colours. Only rows on screen cost anything.
local api = vim.api
local model = require("fude.paint.changes.model")

local M = {}

local namespace = api.nvim_create_namespace("fude.changes.draw")
local BOTH_NUMBERS_FROM = 100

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
  n = { nil, "LineNr", " " },
}

---@param block fude.Block
---@param offset integer
---@return string
local function kind_at(block, offset)
  return block.kinds:sub(offset, offset)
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
  for _, number in ipairs(columns == 2 and { old, new } or { new > 0 and new or old }) do
    text = text .. ("%" .. math.max(4, view and view.digits or 0) .. "s "):format(number > 0 and number or "")
  end
  return ("%%#%s#%s%s "):format(LOOKS[kind][2], text, vim.v.virtnum > 0 and "↪" or LOOKS[kind][3])
end

---@return string
function M.bar()
  local view = model.views[api.nvim_get_current_buf()]
  local block = model.at(view, vim.fn.line("."))
  local title = block and (" %%<%s%%#FudeMuted#  %d/%d"):format(block.title, block.index, #view.blocks) or ""
  return "%#FudeFileName#" .. title .. "%=%#FudeMuted#  " .. (view and view.status or "") .. " "
end

---Neovim keeps these with the buffer, so a file that opens in the same window has the user's own.
---@param win integer
function M.set_options(win)
  local columns = api.nvim_win_get_width(win) >= BOTH_NUMBERS_FROM and 2 or 1
  local options = {
    statuscolumn = ("%%{%%v:lua.require'fude.paint.changes.draw'.gutter(%d)%%}"):format(columns),
    winbar = "%{%v:lua.require'fude.paint.changes.draw'.bar()%}",
    number = false,
    relativenumber = false,
    signcolumn = "no",
    foldcolumn = "0",
    foldenable = false,
    colorcolumn = "",
    spell = false,
    wrap = true,
    linebreak = false,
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
  if LOOKS[kind][1] then
    -- Over the syntax, as some of its groups bring a background.
    local opts = { end_row = row + 1, hl_group = LOOKS[kind][1], hl_eol = true, ephemeral = true }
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
