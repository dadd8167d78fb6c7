-- File icons from nvim-web-devicons.
local M = {}

---@param files { names: string[] }
---@return { icon: string, group?: string }[] one for each name, or none without the plugin
function M.find(files)
  local is_installed, devicons = pcall(require, "nvim-web-devicons")
  return vim.tbl_map(function(name)
    local icon, group = devicons.get_icon(name, nil, { default = true })
    return { icon = icon or " ", group = group }
  end, is_installed and files.names or {})
end

return M
