-- What running reviews add to the editor, and taking all of it out again.
local api = vim.api
local context = require("fude.rpc.context")

local M = {}

local TYPING_PAUSE_MS = 120
local typing = assert(vim.uv.new_timer())
local running = {} ---@type table<string, true> by id

local function watch_editor()
  local group = api.nvim_create_augroup("fude.review", {})
  ---@param events string[]
  ---@param callback fun(event: vim.api.keyset.create_autocmd.callback_args)
  local function on(events, callback)
    api.nvim_create_autocmd(events, { group = group, callback = callback })
  end
  on({ "BufEnter", "BufWinEnter", "WinEnter", "WinResized", "BufFilePost", "TabClosed", "DirChanged" }, context.report)
  on({ "TextChanged", "TextChangedI" }, function(event)
    if require("fude.paint.marks").follows_typing(event.buf) then
      typing:start(TYPING_PAUSE_MS, 0, vim.schedule_wrap(context.report))
    end
  end)
  on({ "BufWritePost", "FileChangedShellPost", "FocusGained" }, function()
    require("fude.rpc.host").tell("disk")
  end)
  on({ "BufUnload" }, function(event)
    vim.schedule(function()
      context.forget(event.buf)
      require("fude.rpc.host").tell("unload", { buf = event.buf })
    end)
  end)
  on({ "VimResized" }, function()
    require("fude.paint.restore").balance()
  end)
  on({ "BufDelete" }, function()
    require("fude.rpc.idle").schedule(require("fude.paint.documents").keep_a_window)
  end)
  on({ "SafeState" }, function(event)
    require("fude.paint.marks").claim_keys(event.buf)
    require("fude.paint.signs").follow_gitsigns(event.buf)
    require("fude.paint.diff").correct_saved_layouts()
  end)
  -- Session plugins save on the way out, and must find the user's own options. The exit may yet be refused.
  on({ "ExitPre" }, function()
    local resume_diff, resume_options =
      require("fude.paint.diff").suspend(), require("fude.paint.restore").suspend_options()
    require("fude.rpc.idle").schedule(function()
      if vim.v.exiting == vim.NIL then
        resume_options()
        resume_diff()
      end
    end)
  end)
  on({ "VimLeavePre" }, require("fude.paint.diff").correct_saved_layouts)
  on({ "CursorMoved" }, require("fude.paint.marks").hint)
  api.nvim_create_autocmd(
    "BufReadCmd",
    { group = group, pattern = "fude://*", callback = require("fude.paint.documents").read }
  )
end

---@param settings { review: string, diffopt: string[], filler?: string }
function M.begin(settings)
  if not next(running) then
    watch_editor()
    local restore = require("fude.paint.restore")
    require("fude.paint.saved_layouts").accept()
    restore.extend_option("diffopt", settings.diffopt)
    restore.extend_option("fillchars", { settings.filler and ("diff:" .. settings.filler) })
  end
  running[settings.review] = true
  context.report()
end

---@param review? string any when absent
---@return boolean
function M.is_running(review)
  return running[review or next(running)] == true
end

---Global options and the gitsigns base come back after the last review.
---@param which { review: string, keep_tab?: integer }
function M.finish(which)
  running[which.review] = nil
  local is_last = not next(running)
  if is_last then
    api.nvim_create_augroup("fude.review", {})
    typing:stop()
  end
  require("fude.paint.diff").correct_saved_layouts()
  require("fude.paint.diff").hide_review(which.review)
  if package.loaded["fude.paint.changes"] then
    require("fude.paint.changes.split").discard(which.review)
  end
  require("fude.paint.marks").clear_review(which.review)
  require("fude.paint.documents").wipe(which.review, is_last, which.keep_tab)
  if package.loaded["fude.paint.changes"] then
    require("fude.paint.changes").discard(which.review)
  end
  if is_last then
    require("fude.paint.syntax").forget()
    require("fude.integrations.lsp").stop()
    require("fude.paint.results").stop()
    api.nvim_create_augroup("fude.diagnostics", {})
    require("fude.paint.restore").restore_options()
    require("fude.integrations.gitsigns").restore()
  end
end

---For when no host is left.
function M.finish_all()
  for _, review in ipairs(vim.tbl_keys(running)) do
    M.finish({ review = review })
  end
  local state = require("fude.rpc.state")
  state.set({ tabs = {}, resume = {}, returning = {}, exit_warning = state.status.exit_warning })
end

return M
