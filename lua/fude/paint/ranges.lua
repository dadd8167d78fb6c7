-- Shows how far up a comment on several lines reaches, while the cursor is on its last.
local api = vim.api

local M = {}

---Holds a mark over each such comment's lines, which follows the user's edits.
M.namespace = api.nvim_create_namespace("fude.ranges")

---Above that mark's own colour.
local PRIORITY = 5000

---@param buf integer
---@param row integer from 0
---@param namespace integer for what is drawn, which the caller clears
---@param groups { number?: string, marker?: string }
function M.show(buf, row, namespace, groups)
  local query = { overlap = true, details = true }
  local shown = {} ---@type table<integer, boolean> by first row
  for _, mark in ipairs(api.nvim_buf_get_extmarks(buf, M.namespace, { row, 0 }, { row, -1 }, query)) do
    local first = mark[2]
    if mark[4].end_row == row and first < row and not shown[first] then
      shown[first] = true
      api.nvim_buf_set_extmark(buf, namespace, first, 0, {
        end_row = row,
        number_hl_group = groups.number,
        virt_text = groups.marker and { { ("↓ comment on %d-%d"):format(first + 1, row + 1), groups.marker } },
        hl_mode = "combine",
        priority = PRIORITY,
      })
    end
  end
end

return M
