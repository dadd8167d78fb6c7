local completion = require("fude.completion")

local Source = { enabled = completion.is_available }

---@return table
function Source.new()
  return setmetatable({}, { __index = Source })
end

---@return string[]
function Source:get_trigger_characters()
  return completion.triggers
end

---@param callback fun(response: table)
function Source:get_completions(_, callback)
  completion.lsp_items(function(items)
    callback({ items = items, is_incomplete_forward = true, is_incomplete_backward = true })
  end)
end

return Source
