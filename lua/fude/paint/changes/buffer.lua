-- The buffer of a review's changes view: its options, its keys, and telling the host where the user looks.
local api = vim.api
local context = require("fude.rpc.context")
local draw = require("fude.paint.changes.draw")
local model = require("fude.paint.changes.model")

local M = {}

local NAME = "fude://changes"

---@class fude.ViewKey
---@field lhs string
---@field desc string
---@field modes string[]
---@field action? string run as a command; any other key goes to the host as it is
---@field bang? boolean
---@field moves? boolean keys that are queued behind it wait

---@param view fude.ChangesView
---@param key fude.ViewKey
local function press(view, key)
  local host, typeahead = require("fude.rpc.host"), require("fude.rpc.typeahead")
  local count, range = vim.v.count1, vim.fn.mode() ~= "n" and { vim.fn.line("v"), vim.fn.line(".") } or nil
  if range then
    vim.cmd("normal! \27")
  end
  if key.action then
    return host.run(key.action, { bang = key.bang, range = range, count = count, moves = key.moves })
  end
  local message = { review = view.review, lhs = key.lhs, count = count, col = vim.fn.col(".") - 1 }
  host.tell("changes_key", vim.tbl_extend("force", message, { ticket = typeahead.ticket() }))
  typeahead.wait_if_queued()
end

---@param view fude.ChangesView
local function set_options(view)
  local bo = vim.bo[view.buf]
  vim.b[view.buf].fude_live, vim.b[view.buf].fude_document = true, true
  bo.buftype, bo.bufhidden, bo.swapfile, bo.modeline, bo.undolevels, bo.buflisted =
    "nofile", "hide", false, false, -1, false
  -- Files of all kinds share it, and the default would push nested code off the screen.
  bo.tabstop = vim.go.tabstop == 8 and 4 or vim.go.tabstop
end

---@param view fude.ChangesView
---@param keys fude.ViewKey[]
function M.set_up(view, keys)
  set_options(view)
  for _, key in ipairs(keys) do
    vim.keymap.set(key.modes, key.lhs, function()
      press(view, key)
    end, { buffer = view.buf, desc = key.desc, nowait = true })
  end
  -- Last, so that the user's FileType autocommands can change the keys.
  pcall(api.nvim_set_option_value, "filetype", "fude-changes", { buf = view.buf })
end

---@param view fude.ChangesView
local function watch(view)
  local buf, last = view.buf, {}
  ---@param events string[]
  ---@param callback function
  local function on(events, callback)
    api.nvim_create_autocmd(events, { buffer = buf, callback = callback })
  end
  -- Plugins set 'winbar' and 'statuscolumn' at any time.
  on({ "BufWinEnter", "SafeState" }, function()
    vim.iter(vim.fn.win_findbuf(buf)):each(draw.set_options)
  end)
  -- The host colours some way past the screen, and the panel follows the file.
  on({ "CursorMoved", "WinScrolled" }, function()
    local top, block = vim.fn.line("w0"), model.at(view, vim.fn.line("."))
    view.place = model.place(view, vim.fn.line("."))
    if (block and block.path) ~= last.path or math.abs(top - (last.top or 0)) > 10 then
      last = { top = top, path = block and block.path }
      context.report()
    end
  end)
  -- After :edit or :bdelete the host paints it anew, once it is on screen.
  on({ "BufUnload" }, function()
    model.reset(view)
  end)
  on({ "BufReadCmd" }, function()
    set_options(view)
    context.report()
  end)
  on({ "BufWipeout" }, function()
    model.views[buf] = nil
  end)
end

---@param wanted string
---@return string
local function free_name(wanted)
  local name, count = wanted, 1
  while vim.fn.bufexists(name) == 1 do
    count = count + 1
    name = ("%s (%d)"):format(wanted, count)
  end
  return name
end

---A tab page's label shows the end of its buffer's name, in Neovim's own tab line and in those of plugins.
---@param view fude.ChangesView
---@param name string
function M.rename(view, name)
  if name == view.name then
    return
  end
  view.name = name
  local old = api.nvim_buf_get_name(view.buf)
  api.nvim_buf_set_name(view.buf, free_name(NAME .. "/" .. name))
  -- Neovim leaves a buffer behind under the old name.
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if buf ~= view.buf and api.nvim_buf_get_name(buf) == old then
      api.nvim_buf_delete(buf, { force = true })
    end
  end
  vim.cmd.redrawtabline()
end

---@param review string
---@param is_left? boolean
---@return fude.ChangesView
function M.new_view(review, is_left)
  local view = { review = review, is_left = is_left, buf = api.nvim_create_buf(false, true) }
  model.reset(view)
  model.views[view.buf] = view
  api.nvim_buf_set_name(view.buf, free_name(NAME))
  set_options(view)
  vim.bo[view.buf].modifiable = false
  watch(view)
  require("fude.paint.changes.search").watch(view)
  return view
end

return M
