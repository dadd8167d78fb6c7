local M = {}

function M.get_icon(name, _, options)
  if name:find("%.txt$") then
    return "¶", "DevIconTxt"
  elseif options.default then
    return "·", "DevIconDefault"
  end
end

return M
