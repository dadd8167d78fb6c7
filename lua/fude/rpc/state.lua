---What the host last pushed, for whatever must answer at once.
---@class fude.Status
---@field tabs { tab: integer, review?: string, statusline?: string, progress?: table }[] what each tab page shows
---@field current? integer the tab page that the host last saw the user in
---@field resume { id: string, root: string }[] handed to the next host if this one dies
---@field returning string[] work trees that the host is still taking back to their branches
---@field exit_warning? string shown when the editor quits

---@class fude.State
---@field options table as given to setup()
---@field status fude.Status
local M = { options = {}, status = { tabs = {}, resume = {}, returning = {} } }

---@param value any
---@return any
local function sendable(value)
  if type(value) == "function" or type(value) == "userdata" then
    return "<" .. type(value) .. ">"
  end
  return type(value) == "table" and vim.tbl_map(sendable, value) or value
end

---@return any
function M.sendable_options()
  return sendable(M.options)
end

---@param status fude.Status
function M.set(status)
  M.status = status
  vim.cmd.redrawstatus({ bang = true })
end

---The review that the current tab page shows. A new tab page shows that of the one it came from.
---@return { review?: string, statusline?: string, progress?: table }
function M.here()
  local tab, fallback = vim.api.nvim_get_current_tabpage(), {}
  for _, known in ipairs(M.status.tabs) do
    if known.tab == tab then
      return known
    elseif known.tab == M.status.current then
      fallback = known
    end
  end
  return fallback
end

---Calls a function that the user gave as an option, once for each argument.
---@param call { option: string, arguments: any[] }
---@return any[] results each a string, or false
function M.call_option(call)
  return vim.tbl_map(function(argument)
    local result = M.options[call.option](argument)
    return type(result) == "string" and result
  end, call.arguments)
end

---@param round { prompt: string, threads: table[] }
---@return string|false problem
function M.send_round(round)
  local done, problem = pcall(M.options.local_review.send, round.prompt, round.threads)
  return not done and tostring(problem):match("[^\n]*")
end

return M
