local completion = require("fude.completion")

local Source = { is_available = completion.is_available }

---@return table
function Source.new()
  return setmetatable({}, { __index = Source })
end

---@return string[]
function Source:get_trigger_characters()
  return completion.triggers
end

---@return string
function Source:get_keyword_pattern()
  return [[[@#_][[:alnum:]-]*]]
end

---@return string
function Source:get_position_encoding_kind()
  return "utf-8"
end

---@param callback fun(response: table)
function Source:complete(_, callback)
  completion.lsp_items(function(items)
    callback({ items = items, isIncomplete = true })
  end)
end

return Source
