-- The command line that starts the host, or the reason why there is none.
local M = {}

---The host runs here, so that a version manager's shim ignores the Node that the user's project pins.
M.root = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h:h:h")

---The exit code of a host that found its Node too old; see src/bundle/launch.ts.
local WRONG_NODE = 78

---The option `node` as a command. The host reports a value of the wrong type.
---@return string[]?
local function chosen_node()
  local options = require("fude.rpc.state").options
  local node = type(options) == "table" and options.node
  local words = type(node) == "table" and vim.list_slice(node) or { node }
  local is_valid = vim.iter(words):all(function(word)
    return type(word) == "string" and word ~= ""
  end)
  return is_valid and #words > 0 and words or nil
end

---@return string[]? command that runs Node
---@return string? problem
function M.node()
  if vim.fn.has("nvim-0.10") == 0 then
    return nil, "Neovim 0.10 or later is needed; upgrade it."
  end
  local chosen = chosen_node()
  local command = chosen or { "node" }
  local program = vim.fn.exepath(vim.fs.normalize(command[1]))
  if program == "" and chosen then
    return nil, ("Option node names %s, which is not a program; give the path of Node 20 or later."):format(command[1])
  elseif program == "" then
    return nil, "Node was not found; install Node 20 or later and put it on PATH, or set the option `node`."
  end
  command[1] = vim.fn.fnamemodify(program, ":p")
  return command
end

---@return string folder the same as `cacheFolder()` in src/store/files.ts
function M.cache()
  return ((vim.env.XDG_CACHE_HOME or "") ~= "" and vim.env.XDG_CACHE_HOME or vim.uv.os_homedir() .. "/.cache")
    .. "/fude"
end

---@return string folder where the host is built if the plugin's own is read-only
function M.copy()
  return M.cache() .. "/builds/" .. vim.fn.sha256(M.root):sub(1, 12)
end

---@param folder string
---@return boolean
local function is_built(folder)
  return vim.uv.fs_stat(folder .. "/dist/host.bytecode") ~= nil and vim.uv.fs_stat(folder .. "/dist/host.flags") ~= nil
end

---Reads what scripts/build/stamp.mjs wrote, and raises if that is missing or damaged.
---@param folder string
---@return string? built the folder of the bundle, if no source has been touched since
local function read_stamp(folder)
  local stamp = vim.json.decode(vim.fn.readfile(folder .. "/dist/stamp.json")[1])
  for _, source in ipairs(stamp.sources) do
    local stat = vim.uv.fs_stat(M.root .. "/" .. source[1])
    if not (stat and stat.size == source[2] and stat.ctime.sec == source[3] and stat.ctime.nsec == source[4]) then
      return nil
    end
  end
  return stamp.is_for_root and M.root or folder
end

---@return string? folder that is known to have a bundle of today's sources
function M.find_current()
  -- A packed release has no sources, and its bundle came with it.
  if not vim.uv.fs_stat(M.root .. "/src") then
    return is_built(M.root) and M.root or nil
  end
  for _, folder in ipairs({ M.root, M.copy() }) do
    local is_read, built = pcall(read_stamp, folder)
    if is_read and built and is_built(built) then
      return built
    end
  end
end

---Kept for a host that comes back after a crash: an update since then has not reached the Lua that is loaded.
local in_use ---@type string?

---@param folder string
function M.use(folder)
  in_use = folder
end

---@return string? folder whose bundle is likely to be current, if none is in use yet
function M.guess()
  return not in_use and is_built(M.root) and M.root or nil
end

---@param folder string
---@return boolean is_current
function M.confirm(folder)
  in_use = M.find_current()
  return in_use == folder
end

---@param node string[]
---@param folder? string of the bundle, if not the one that this editor uses
---@return string[]? command none if the host has to be built first
function M.command(node, folder)
  if not folder then
    in_use = in_use and is_built(in_use) and in_use or M.find_current()
    folder = in_use
  end
  if not folder then
    return nil
  end
  -- The build lists the flags that its host needs Node to run with.
  local command = vim.list_extend(vim.list_slice(node), vim.fn.readfile(folder .. "/dist/host.flags"))
  return vim.list_extend(command, { folder .. "/rplugin/node/fude/index.js" })
end

---The one line of a host that would not start on this Node. Starting it again cannot help.
---@param code integer its exit code
---@param stderr string[]
---@return string?
function M.refusal(code, stderr)
  return code == WRONG_NODE and vim.iter(stderr):find(function(line)
    return line:find("is needed", 1, true)
  end) or nil
end

return M
