local M = {}

---@return string
function M.statusline()
  return require("fude.state").status.statusline or ""
end

return M
