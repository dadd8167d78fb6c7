-- Builds the host in the background, and holds what the user asks for until it is there.
local launch = require("fude.rpc.launch")

local M = {}

---@class fude.BuildReport what scripts/build-for-editor.mjs last said of each kind
---@field step? string
---@field ready? string the folder to run the host from
---@field failed? string

local running ---@type { process: vim.SystemObj, report: fude.BuildReport }?
local held = {} ---@type table[] messages for the host, each with the editor as it was at the keypress

---@param text string
---@param level? "WARN"|"ERROR"
local function say(text, level)
  require("fude.paint.ui").notify({ text = text, level = level })
end

---@param report fude.BuildReport
---@param line string
local function note(report, line)
  local kind, text = line:match("^(%l+) ([^\r]+)")
  if kind then
    report[kind] = text
  end
end

---@param node string[]
---@param task "build"|"check"
---@return string[]
local function script(node, task)
  local words = { launch.root .. "/scripts/build-for-editor.mjs", task, launch.copy(), launch.cache() .. "/build.log" }
  return vim.list_extend(vim.list_slice(node), words)
end

---For a script that did not get as far as saying why it failed.
---@param node string[]
---@param stderr string?
---@return string
local function cannot_run(node, stderr)
  local cause = (stderr or ""):match("[^\n]*Error[^\n]*") or (stderr or ""):match("%S[^\n]*") or "no output"
  return ("The build does not run under %s (%s); it needs Node 20 or later."):format(node[1], cause)
end

local function drop_held()
  held = {}
  require("fude.rpc.context").forget()
  require("fude.paint.provisional").drop({})
end

---A window that opened while the user types would get their keys.
---@param work function
local function in_normal_mode(work)
  if vim.fn.mode(true) == "n" then
    return require("fude.rpc.idle").run(work)
  end
  vim.api.nvim_create_autocmd("ModeChanged", {
    pattern = "*:n",
    once = true,
    callback = vim.schedule_wrap(function()
      in_normal_mode(work)
    end),
  })
end

---Does nothing while a build is running.
---@param node string[]
---@param on_ready function
function M.start(node, on_ready)
  if running then
    return
  end
  local build, unfinished = { report = {} }, ""
  local function on_output(_, data)
    local lines = vim.split(unfinished .. (data or ""), "\n")
    unfinished = table.remove(lines)
    for _, line in ipairs(lines) do
      note(build.report, line)
      if running == build and vim.startswith(line, "step ") then
        say(build.report.step)
      end
    end
  end
  local function on_exit(result)
    if running ~= build then
      return
    end
    running = nil
    if not build.report.ready then
      drop_held()
      return say(build.report.failed or cannot_run(node, result.stderr), "ERROR")
    end
    launch.use(build.report.ready)
    if build.report.step then
      say("Built.")
    end
    in_normal_mode(on_ready)
  end
  -- Detached, so that it outlives a Neovim that quits, and has a process group to cancel.
  local options = { cwd = launch.root, detach = true, stdout = vim.schedule_wrap(on_output) }
  build.process = vim.system(script(node, "build"), options, vim.schedule_wrap(on_exit))
  running = build
end

local function cancel()
  local pid = running.process.pid
  running = nil
  vim.uv.kill(vim.fn.has("win32") == 1 and pid or -pid, "sigterm")
  drop_held()
  say("The build is cancelled; the next command starts it again.")
end

---@param message table
---@return table
local function request_in(message)
  local context = message.context
  local window = vim.iter(context.windows):find(function(one)
    return one.win == context.win
  end) or {}
  local place = { context.tab, window.buf, message.moves and window.line }
  return { message.event, message.name, message.arg, message.bang, message.range, place }
end

---@param message table
function M.hold(message)
  local last = held[#held]
  if last and (message.name == "Stop" or message.name == "LocalStop") then
    return cancel()
  elseif last and vim.deep_equal(request_in(last), request_in(message)) then
    -- It is asked again out of impatience, and a toggle would undo itself. Its lines have to be sent anew.
    require("fude.rpc.context").forget()
  else
    table.insert(held, message)
  end
  if last and running.report.step then
    say("Still building; this runs afterwards. :FudeReviewStop cancels.")
  end
end

---@return table[] messages in the order that they were held
function M.release()
  local messages = held
  held = {}
  return messages
end

---@return boolean
function M.is_running()
  return running ~= nil
end

---Waits for the script to compare the sources with the bundle. It builds nothing.
---@param node string[]
---@param timeout integer in milliseconds
---@return fude.BuildReport
function M.check(node, timeout)
  local result = vim.system(script(node, "check"), { cwd = launch.root }):wait(timeout)
  local report = { failed = result.code ~= 0 and cannot_run(node, result.stderr) or nil }
  for line in vim.gsplit(result.stdout or "", "\n") do
    note(report, line)
  end
  return report
end

return M
