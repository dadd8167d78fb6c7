-- Runs the functions that the host calls.
local idle = require("fude.rpc.idle")
local protocol = require("fude.rpc.protocol")

local M = {}

---Of a list, only the first item is looked at: that finds a host of another version, and costs a long frame nothing.
---@param value any
---@param field fude.Field
---@return string? path to the first part that does not fit, empty for the value itself
local function misfit(value, field)
  local wanted = type(field) == "string" and field or field.type
  if wanted == "any?" or (value == nil and vim.endswith(wanted, "?")) then
    return nil
  elseif not vim.startswith(wanted, type(value)) then
    return ""
  elseif type(field) == "string" then
    return nil
  elseif field.items then
    return value[1] ~= nil and misfit(value[1], field.items) or nil
  end
  for name, inner in pairs(field.fields) do
    local path = misfit(value[name], inner)
    if path then
      return "." .. name .. path
    end
  end
end

---A call that does not fit comes from a host that is not of this shim's version.
---@param name string
---@param argument any
---@return string? problem
local function check(name, argument)
  if not protocol[name] then
    return "the unknown call " .. name
  end
  local path = misfit(type(argument) == "table" and argument or {}, { type = "table", fields = protocol[name].takes })
  return path and ("a wrong %s in %s"):format(path:sub(2), name)
end

---@param name string one of the protocol's calls
---@param argument table
---@return any
local function run(name, argument)
  local problem = check(name, argument)
  if problem then
    error(("The host sent %s; restart Neovim, since the plugin was updated."):format(problem), 0)
  end
  return require(protocol[name].module)[name:match("[^.]*$")](argument)
end

---@param id integer names the call in a `result` message, if it has to wait
---@param name string
---@param argument table
---@return { value?: any, is_deferred: boolean }
function M.call(id, name, argument)
  if idle.is_free() then
    return { value = run(name, argument), is_deferred = false }
  end
  local tell = require("fude.rpc.host").replier()
  idle.run(function()
    local done, result = pcall(run, name, argument)
    tell("result", done and { id = id, value = result } or { id = id, error = tostring(result) })
  end)
  return { is_deferred = true }
end

return M
