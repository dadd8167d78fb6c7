local launch = require("fude.rpc.launch")

local M = {}

local TIMEOUT_MS = 20000

---Reports on the bundle.
---@param node string[]
---@return string? folder that has a current one
local function check_bundle(node)
  local build, folder = require("fude.rpc.build"), launch.find_current()
  if build.is_running() then
    return vim.health.info("The host is being built; check again when that is done.")
  end
  local report = folder and { ready = folder } or build.check(node, TIMEOUT_MS)
  if report.ready then
    vim.health.ok(("The bundle in %s is up to date"):format(report.ready))
  elseif report.failed then
    vim.health.error(report.failed)
  else
    local next_step = "Neovim's first fude command builds it. Run one, such as :FudeReview, and check again."
    vim.health.warn("The bundle is missing or out of date.", next_step)
  end
  return report.ready
end

function M.check()
  vim.health.start("fude.nvim")
  local node, problem = launch.node()
  if not node then
    return vim.health.error(problem)
  end
  vim.health.ok("Neovim " .. tostring(vim.version()))
  local folder = check_bundle(node)
  if not folder then
    return
  end
  local command = assert(launch.command(node, folder))
  local request = vim.json.encode({ cwd = vim.fn.getcwd(), options = require("fude.rpc.state").sendable_options() })
  local options = { stdin = request, cwd = launch.root, text = true }
  local result = vim.system(vim.list_extend(command, { "--health" }), options):wait(TIMEOUT_MS)
  local parsed, findings = pcall(vim.json.decode, result.stdout or "")
  if not parsed then
    local refusal = launch.refusal(result.code, vim.split(result.stderr or "", "\n"))
    if refusal then
      return vim.health.error(refusal)
    end
    local advice = ("The host does not run under %s; run `npm run build` in %s."):format(command[1], folder)
    return vim.health.error(advice, result.stderr)
  end
  for _, finding in ipairs(findings) do
    vim.health[finding.level](finding.text)
  end
end

return M
