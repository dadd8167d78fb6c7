-- Does the first steps of a review's start while Node boots on another core.
local M = {}

---`npm run generate` writes these from src/git/repository.ts.
-- luacheck: no max line length
-- stylua: ignore
local commands = {
  { "rev-parse", "--show-toplevel", "--absolute-git-dir", "--git-common-dir", "--is-shallow-repository", "HEAD", "--symbolic-full-name", "HEAD", "--" },
  { "config", "-z", "--list" },
}

local FIRST_PAINT = { "review", "restore", "saved_layouts", "marks", "provisional" }

---@param tell fun(event: string, payload: table)
local function ask_git(tell)
  local name = vim.api.nvim_buf_get_name(0)
  local folder = vim.startswith(name, "/") and vim.fs.dirname(vim.uv.fs_realpath(name) or name) or vim.fn.getcwd()
  local outputs = {}
  for at, command in ipairs(commands) do
    vim.system({ "git", unpack(command) }, { cwd = folder, stderr = false }, function(result)
      outputs[at] = result.code == 0 and result.signal == 0 and result.stdout or nil
      if vim.tbl_count(outputs) == #commands then
        vim.schedule(function()
          tell("head_start", { folder = folder, outputs = outputs })
        end)
      end
    end)
  end
end

---Whatever fails here, the host does again, and reports.
function M.run()
  -- Windows would run a git.bat of the PR's, and GIT_CONFIG would hide the repository's settings.
  if vim.fn.has("win32") == 0 and not vim.env.GIT_CONFIG then
    pcall(ask_git, require("fude.rpc.host").replier())
  end
  for _, name in ipairs(FIRST_PAINT) do
    require("fude.paint." .. name)
  end
end

return M
