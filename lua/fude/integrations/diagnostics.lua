-- Gives the host the diagnostics that Neovim already has.
local api = vim.api

local M = {}

local PAUSE_MS = 150

---Tells the host when they change, until the last review ends.
function M.watch()
  local is_due = false
  api.nvim_create_autocmd("DiagnosticChanged", {
    group = api.nvim_create_augroup("fude.diagnostics", {}),
    callback = function()
      if not is_due then
        is_due = true
        vim.defer_fn(function()
          is_due = false
          require("fude.rpc.host").tell("diagnostics")
        end, PAUSE_MS)
      end
    end,
  })
end

---Leaves out hints, those that the user has turned off, and our own, which are threads.
---@param files { names: string[] } real paths
---@return { name: string, lines?: string[], diagnostics: table[] }[]
function M.list(files)
  local wanted, found, ours = {}, {}, api.nvim_get_namespaces()["fude.decor"]
  for _, name in ipairs(files.names) do
    wanted[name] = true
  end
  for _, buf in ipairs(package.loaded["vim.diagnostic"] and api.nvim_list_bufs() or {}) do
    local name, shown = api.nvim_buf_get_name(buf), {}
    name = next(vim.diagnostic.count(buf)) and vim.uv.fs_realpath(name)
    for _, one in ipairs(wanted[name] and vim.diagnostic.get(buf, { severity = { min = "INFO" } }) or {}) do
      if one.namespace ~= ours and vim.diagnostic.is_enabled({ bufnr = buf, ns_id = one.namespace }) then
        local code = tostring(one.code or "")
        shown[#shown + 1] =
          { line = one.lnum + 1, character = one.col, severity = one.severity, message = one.message, code = code }
      end
    end
    if #shown > 0 then
      local lines = api.nvim_buf_is_loaded(buf) and api.nvim_buf_get_lines(buf, 0, -1, false) or nil
      found[#found + 1] = { name = name, lines = lines, diagnostics = shown }
    end
  end
  return found
end

return M
