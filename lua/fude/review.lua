-- What a running review adds to the editor, and taking all of it out again.
local api = vim.api
local context = require("fude.context")

local M = {}

local TYPING_PAUSE_MS = 120
local typing = assert(vim.uv.new_timer())

---@param settings { diffopt: string[], filler?: string }
function M.begin(settings)
  local group = api.nvim_create_augroup("fude.review", {})
  ---@param events string[]
  ---@param callback fun(event: vim.api.keyset.create_autocmd.callback_args)
  local function on(events, callback)
    api.nvim_create_autocmd(events, { group = group, callback = callback })
  end
  on({ "BufEnter", "BufWinEnter", "WinEnter", "WinResized", "BufFilePost" }, context.report)
  on({ "TextChanged", "TextChangedI" }, function(event)
    if require("fude.marks").follows_typing(event.buf) then
      typing:start(TYPING_PAUSE_MS, 0, vim.schedule_wrap(context.report))
    end
  end)
  on({ "BufWritePost", "FileChangedShellPost", "FocusGained" }, function()
    require("fude.host").tell("disk")
  end)
  on({ "BufUnload" }, function(event)
    vim.schedule(function()
      context.forget(event.buf)
      require("fude.host").tell("unload", { buf = event.buf })
    end)
  end)
  on({ "VimResized" }, function()
    require("fude.borrowed").balance()
  end)
  on({ "BufDelete" }, vim.schedule_wrap(require("fude.documents").keep_a_window))
  on({ "SafeState" }, function(event)
    require("fude.marks").claim_keys(event.buf)
  end)
  on({ "CursorMoved" }, require("fude.marks").hint)
  api.nvim_create_autocmd(
    "BufReadCmd",
    { group = group, pattern = "fude://*", callback = require("fude.documents").read }
  )

  local borrowed = require("fude.borrowed")
  borrowed.extend_option("diffopt", settings.diffopt)
  borrowed.extend_option("fillchars", { settings.filler and ("diff:" .. settings.filler) })
  context.report()
end

function M.finish()
  api.nvim_create_augroup("fude.review", {})
  typing:stop()
  require("fude.diff").hide()
  require("fude.marks").clear()
  require("fude.documents").wipe()
  require("fude.borrowed").give_back()
  require("fude.gitsigns").restore()
  require("fude.state").set({ farewell = require("fude.state").status.farewell })
end

return M
