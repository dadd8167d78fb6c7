-- The bar at the top of a changes view. Only the shim knows in time which row the cursor is on.
local api = vim.api
local model = require("fude.paint.changes.model")

local M = {}

local LEAST_NAME_WIDTH = 16

---@param text string as 'winbar' takes it
---@return integer
local function width_of(text)
  return api.nvim_strwidth((text:gsub("%%%%", "%%")))
end

---The PR, and the file and the function that the cursor is in. With little room, the folders go first.
---@param view fude.ChangesView
---@param room integer
---@return string
local function place_of(view, room)
  local row = vim.fn.line(".")
  local block = model.at(view, row)
  if not block then
    return ""
  end
  local path, name = block.title, model.name_at(view, row)
  -- The first block is the top of the view, not a file.
  local count = block.index > 1 and ("  %d/%d"):format(block.index - 1, #view.blocks - 1) or ""
  name = name and "  " .. name or ""
  local function spare()
    return room - width_of(view.heading) - 2 - width_of(path) - #count - api.nvim_strwidth(name)
  end
  while spare() < 0 and path:gsub("^…/", ""):find("/") do
    path = path:gsub("^…/", ""):gsub("^[^/]*/", "…/")
  end
  count = spare() < 0 and "" or count
  if spare() < 0 then
    local kept = math.max(LEAST_NAME_WIDTH, vim.fn.strchars(name) + spare() - 1)
    name = kept < vim.fn.strchars(name) and vim.fn.strcharpart(name, 0, kept) .. "…" or name
  end
  local format = "%%#FudeTitle#%s  %%#FudeFileName#%s%%#FudeMuted#%s%%#FudeFunction#%s"
  return format:format(view.heading, path, count, (name:gsub("%%", "%%%%")))
end

---Side by side, one bar runs across both windows.
---@return string
function M.text()
  local view, width = model.views[api.nvim_get_current_buf()], api.nvim_win_get_width(0)
  if not view or vim.w.fude_half == "closed" then
    return ""
  end
  local is_shared = vim.w.fude_half == "open"
  local status = not (is_shared and view.is_left) and "  " .. view.status .. " " or ""
  local place = not (is_shared and not view.is_left) and place_of(view, width - 1 - width_of(status)) or ""
  return " " .. place .. "%#FudeMuted#%=%<" .. status
end

return M
