-- Runs a second instance of one of the user's language servers on another folder. It has no buffers, and what it
-- publishes goes to the host alone.
local M = {}

local PATIENCE_MS = 1500

M.running = {} ---@type table<integer, true> by client

---@param value any
---@param from string
---@param to string
---@return any value with each path below `from` moved to `to`
local function moved(value, from, to)
  if type(value) == "string" then
    return ((value .. "/"):gsub(vim.pesc(from .. "/"), (to:gsub("%%", "%%%%")) .. "/"):sub(1, -2))
  elseif type(value) ~= "table" then
    return value
  end
  local copy = {}
  for key, inner in pairs(value) do
    copy[key] = moved(inner, from, to)
  end
  return setmetatable(copy, getmetatable(value))
end

local function ignore()
  return vim.NIL
end

---Neovim would announce a copy's exit code at a prompt. The host reports a crash with the results.
---@param own vim.lsp.ClientConfig
---@param copy { root: string, from: string, to: string }
---@return function
local function quiet_command(own, copy)
  return function(dispatchers, config)
    local quiet = vim.tbl_extend("force", dispatchers, {
      on_exit = function()
        dispatchers.on_exit(0, 0)
      end,
    })
    if type(own.cmd) == "function" then
      return own.cmd(quiet, config)
    end
    -- The program stays the user's.
    local cmd = { own.cmd[1], unpack(moved(own.cmd, copy.from, copy.to), 2) }
    return vim.lsp.rpc.start(cmd, quiet, { cwd = copy.root, env = own.cmd_env })
  end
end

---`root` is the copy's own, and `from` the user's work tree as the client names it.
---@param copy { client: integer, root: string, from: string, to: string }
---@return integer? client
function M.start(copy)
  local own, tell = vim.lsp.get_client_by_id(copy.client), require("fude.rpc.host").replier()
  if not own then
    return nil
  end
  local config = {
    name = "fude:" .. own.name,
    cmd = quiet_command(own.config, copy),
    cmd_cwd = copy.root,
    cmd_env = own.config.cmd_env,
    root_dir = copy.root,
    settings = moved(own.settings, copy.from, copy.to),
    init_options = moved(own.config.init_options, copy.from, copy.to),
    before_init = own.config.before_init,
    -- Nothing changes there, and watching a large tree stalls the editor.
    capabilities = vim.tbl_deep_extend("force", own.capabilities, {
      workspace = { didChangeWatchedFiles = { dynamicRegistration = false } },
    }),
    handlers = {
      ["textDocument/publishDiagnostics"] = function(_, result, context)
        tell("lsp", { published = { client = context.client_id, uri = result.uri, diagnostics = result.diagnostics } })
      end,
      ["window/showMessage"] = ignore,
      ["window/showMessageRequest"] = ignore,
      ["workspace/diagnostic/refresh"] = ignore,
    },
    on_init = require("fude.integrations.lsp").report,
    on_exit = function(_, _, id)
      M.running[id] = nil
      require("fude.integrations.lsp").report()
    end,
  }
  -- Neovim 0.10 can start a client without a buffer only in the old way.
  local id
  if vim.fn.has("nvim-0.11") == 1 then
    id = vim.lsp.start(config, { attach = false, silent = true })
  else
    id = vim.lsp.start_client(config)
  end
  if id then
    M.running[id] = true
  end
  return id
end

---Asks it to end, and ends one that is too busy to hear.
---@param copy { client: integer }
function M.stop(copy)
  local client, call = vim.lsp.get_client_by_id(copy.client), require("fude.integrations.lsp").call
  if client and M.running[copy.client] then
    call(client, "stop")
    vim.defer_fn(function()
      if M.running[copy.client] then
        client.rpc.terminate()
      end
    end, PATIENCE_MS)
  end
end

function M.stop_all()
  for client in pairs(M.running) do
    M.stop({ client = client })
  end
end

---@param message { client: integer, method: string, params: table }
function M.notify(message)
  local client = vim.lsp.get_client_by_id(message.client)
  if client then
    require("fude.integrations.lsp").call(client, "notify", message.method, message.params)
  end
end

return M
