-- Lets a search in the changes view reach folded lines, which are not in the buffer: the host opens their folds.
local api = vim.api
local model = require("fude.paint.changes.model")

local M = {}

local PATIENCE_MS = 200

---@type table<integer, string> by buffer: the last pattern whose folds were opened
local opened_for = {}
local is_retry = false

---@param view fude.ChangesView
---@param pattern string
---@param retry? string the keys of a search that was put off until the folds are open
local function open_folds(view, pattern, retry)
  opened_for[view.buf] = pattern
  local ticket = retry and require("fude.rpc.typeahead").ticket()
  local message = { review = view.review, pattern = pattern, retry = retry, ticket = ticket }
  require("fude.rpc.host").tell("changes_search", message)
end

---A search with no match in sight would fail, so it is called off and typed again later.
---@param view fude.ChangesView
local function on_typed(view)
  local mark, typed, was_retry = vim.fn.getcmdtype(), vim.fn.getcmdline(), is_retry
  is_retry = false
  if not mark:find("[/?]") or vim.v.event.abort or was_retry or not require("fude.rpc.host").is_running() then
    return
  end
  opened_for[view.buf] = nil
  -- An offset may follow the pattern.
  local pattern = vim.fn.matchstr(typed, ([=[\v^%%(\\.|\[[^]]+\]|[^%s])*]=]):format(mark))
  pattern = pattern == "" and vim.fn.getreg("/") or pattern
  local is_valid, row = pcall(vim.fn.search, pattern, "cnw", 0, PATIENCE_MS)
  if is_valid and row == 0 and pattern ~= "" then
    vim.cmd("let v:event.abort = v:true")
    open_folds(view, pattern, mark .. typed)
    api.nvim_feedkeys(vim.keycode("<Cmd>lua require('fude.rpc.typeahead').wait_if_queued()<CR>"), "in", false)
  end
end

---@param view fude.ChangesView
function M.watch(view)
  ---@param event string
  ---@param callback function
  local function on(event, callback)
    api.nvim_create_autocmd(event, { buffer = view.buf, callback = callback })
  end
  on("CmdlineLeave", function()
    on_typed(view)
  end)
  -- What was searched for elsewhere opens nothing here.
  on("BufEnter", function()
    opened_for[view.buf] = vim.fn.getreg("/")
  end)
  -- This also sees `*` and `#`.
  on("SafeState", function()
    local pattern = vim.fn.getreg("/")
    if pattern ~= "" and pattern ~= opened_for[view.buf] and vim.fn.mode() == "n" then
      open_folds(view, pattern)
    end
  end)
end

---@param wanted { pattern: string, lines: string[] }
---@return integer[] indexes of the lines that match, from 0
function M.match(wanted)
  local has_capital = wanted.pattern:gsub("\\.", ""):find("%u")
  local is_caseless = vim.o.ignorecase and not (vim.o.smartcase and has_capital) and not wanted.pattern:find("\\C")
  local is_valid, regex = pcall(vim.regex, (is_caseless and "\\c" or "") .. wanted.pattern)
  local found = {}
  for index, line in ipairs(is_valid and wanted.lines or {}) do
    local is_text, start = pcall(regex.match_str, regex, line)
    if is_text and start then
      table.insert(found, index - 1)
    end
  end
  return found
end

---@param search { review: string, keys: string }
function M.retry(search)
  local view = model.views[api.nvim_get_current_buf()]
  if view and view.review == search.review then
    is_retry = true
    api.nvim_feedkeys(search.keys .. "\r", "in", true)
  end
end

return M
