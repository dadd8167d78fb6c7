-- Starts the host, sends it events, and brings it back if it dies.
local state = require("fude.rpc.state")

local M = {}

local MAX_CRASHES, CRASH_WINDOW_MS, EXIT_WAIT_MS = 3, 30000, 4000

local HEAD_START_MS = 2

local channel ---@type integer?
local crashes = {} ---@type integer[]
local callbacks, last_id = {}, 0 ---@type table<integer, function>, integer

---@param status fude.Status the last from the host that died
---@param stderr string[]
local function on_crash(status, stderr)
  local now = vim.uv.now()
  crashes = vim.tbl_filter(function(at)
    return now - at < CRASH_WINDOW_MS
  end, vim.list_extend(crashes, { now }))
  local surfaces = require("fude.paint.surfaces").detach()
  local remains = {
    resume = status.resume,
    returning = status.returning,
    surfaces = surfaces,
    stderr = stderr,
    options = state.sendable_options(),
  }
  if #crashes < MAX_CRASHES and (#status.resume > 0 or #surfaces > 0) then
    require("fude.paint.ui").notify({ text = "The host died; bringing the review back.", level = "WARN" })
    require("fude.paint.diff").hide_elsewhere()
    return M.send("recover", remains)
  end
  require("fude.paint.surfaces").abandon()
  require("fude.paint.review").finish_all()
  -- One more host starts, only to take the work trees back to their branches.
  for _, resume in ipairs(status.resume) do
    table.insert(remains.returning, resume.root)
  end
  if #remains.returning > 0 and #crashes <= MAX_CRASHES then
    -- That one may die too.
    state.status.returning = remains.returning
    M.send("recover", vim.tbl_extend("force", remains, { resume = {}, surfaces = {} }))
  end
  local reason = vim.iter(stderr):find(function(line)
    return line:find("Error")
  end)
  local text = "The host died" .. (reason and (" (" .. reason .. ")") or "") .. "; run :checkhealth fude."
  require("fude.paint.ui").notify({ text = text, level = "ERROR" })
end

local function leave()
  if not channel then
    return
  end
  require("fude.rpc.idle").flush()
  M.send("leave")
  -- Unlike vim.wait(), this runs no timers. An auto-save's :wall would end Neovim on the spot.
  vim.fn.jobwait({ channel }, EXIT_WAIT_MS)
  if state.status.exit_warning then
    require("fude.paint.ui").warn_on_exit(state.status.exit_warning)
  end
end

---@param is_checked? boolean the bundle is looked at before it runs
---@return boolean whether messages can be sent, which during a build are held
local function start(is_checked)
  local launch = require("fude.rpc.launch")
  local node, problem = launch.node()
  if not node then
    require("fude.paint.ui").notify({ text = problem, level = "ERROR" })
    return false
  end
  local build = package.loaded["fude.rpc.build"]
  local is_building = build and build.is_running()
  local guess = not (is_building or is_checked) and launch.guess() or nil
  local command = not is_building and launch.command(node, guess)
  if not command then
    require("fude.rpc.build").start(node, function()
      M.send("view")
    end)
    return true
  end
  local stderr = {}
  channel = vim.fn.jobstart(command, {
    rpc = true,
    cwd = launch.root,
    on_stderr = function(_, lines)
      stderr = vim.list_slice(vim.list_extend(stderr, lines), math.max(1, #stderr - 50))
    end,
    on_exit = function(job, code)
      if job ~= channel then
        return
      end
      channel, callbacks = nil, {}
      require("fude.rpc.context").forget()
      require("fude.rpc.typeahead").release({})
      require("fude.paint.provisional").drop({})
      if package.loaded["fude.integrations.lsp"] then
        require("fude.integrations.lsp").stop()
      end
      local refusal = launch.refusal(code, stderr)
      if refusal then
        require("fude.paint.review").finish_all()
        require("fude.paint.ui").notify({ text = refusal, level = "ERROR" })
      elseif vim.v.exiting == vim.NIL then
        local status = state.status
        require("fude.rpc.idle").run(function()
          on_crash(status, stderr)
        end)
      end
    end,
  })
  -- The sources are compared while Node boots. A host that is out of date ends before it has heard anything.
  if guess and not launch.confirm(guess) then
    vim.fn.jobstop(channel)
    channel = nil
    return start(true)
  end
  local group = vim.api.nvim_create_augroup("fude.host", {})
  vim.api.nvim_create_autocmd("VimLeavePre", { group = group, callback = leave })
  vim.api.nvim_create_autocmd("VimResized", { group = group, callback = require("fude.rpc.context").report })
  for _, message in ipairs(build and build.release() or {}) do
    pcall(vim.rpcnotify, channel, "fude", message)
  end
  return true
end

---@param event string
---@param payload? table
function M.send(event, payload)
  if channel or start() then
    local context = require("fude.rpc.context").capture(payload and payload.range)
    local message = vim.tbl_extend("force", payload or {}, { event = event, context = context })
    if not channel then
      return require("fude.rpc.build").hold(message)
    end
    -- A host that has just died is handled when its exit arrives.
    pcall(vim.rpcnotify, channel, "fude", message)
  end
end

---Sends a message that starts the review of the checkout's PR, and paints its last marks meanwhile.
---@param event string
---@param payload table
function M.send_start(event, payload)
  local is_cold = not channel
  if channel or start() then
    local has_marks = payload.name ~= "Changes" and not state.here().review
    local provisional = has_marks and require("fude.paint.provisional").paint() or nil
    M.send(event, vim.tbl_extend("force", payload, { options = state.sendable_options(), provisional = provisional }))
    if is_cold and channel then
      -- Those marks are drawn first.
      vim.defer_fn(function()
        require("fude.rpc.head_start").run()
      end, HEAD_START_MS)
    end
  end
end

---Like `send`, but never starts the host.
---@param event string
---@param payload? table
function M.tell(event, payload)
  if channel then
    M.send(event, payload)
  end
end

---@return boolean
function M.is_running()
  return channel ~= nil
end

---A `tell` for a late answer. It goes only to the host that asked, because the next one numbers its questions anew.
---@return fun(event: string, payload?: table)
function M.replier()
  local asker = channel
  return function(event, payload)
    if channel == asker then
      M.tell(event, payload)
    end
  end
end

---With `moves`, keys that are queued wait until the action has moved the cursor.
---@param name string
---@param call? { arg?: string, bang?: boolean, range?: integer[], count?: integer, moves?: boolean }
function M.run(name, call)
  if vim.fn.getcmdwintype() ~= "" then
    return require("fude.paint.ui").notify({ text = "Close the command-line window first.", level = "WARN" })
  end
  require("fude.rpc.idle").flush()
  local typeahead, moves = require("fude.rpc.typeahead"), call ~= nil and call.moves
  local ticket = moves and typeahead.ticket() or nil
  local message =
    vim.tbl_extend("force", call or {}, { name = name, options = state.sendable_options(), ticket = ticket })
  local is_start = vim.list_contains({ "Start", "Toggle", "Changes" }, name) and vim.trim(message.arg or "") == ""
  M[is_start and "send_start" or "send"]("action", message)
  if moves and channel then
    typeahead.wait_if_queued()
  end
end

---@param topic string
---@param about any
---@param callback fun(answer: any)
function M.ask(topic, about, callback)
  last_id = last_id + 1
  callbacks[last_id] = callback
  M.tell("question", { id = last_id, topic = topic, about = about })
end

---@param reply { id: integer, value: any }
function M.answer(reply)
  local callback = callbacks[reply.id]
  callbacks[reply.id] = nil
  if callback and reply.value ~= nil then
    callback(reply.value)
  end
end

return M
