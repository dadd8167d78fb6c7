-- One window of a surface: its rows or typed text, and its keys.
local api = vim.api

local namespace = api.nvim_create_namespace("fude.pane")

---@alias fude.Chunk { [1]: string, [2]?: string } text and highlight group

---@class fude.Key
---@field lhs string
---@field desc string
---@field modes string[]
---@field closes? boolean
---@field step? integer it moves the cursor by so many entries, and the host is not told
---@field waits? boolean for a longer mapping that starts with it
---@field moves? boolean it may move the cursor to another window, so keys queued behind it wait

---@class fude.PaneFrame
---@field name string
---@field window table for nvim_open_win()
---@field options table<string, any> window options
---@field splices { from: integer, to: integer, lines: fude.Chunk[][] }[] last first
---@field input? fude.InputFrame
---@field filetype string
---@field keys fude.Key[]
---@field skips? integer[] rows that are no entries
---@field marks table<string, integer>
---@field tracks? boolean reports cursor moves

---@class fude.Pane
---@field buf integer
---@field win integer
---@field name string
---@field emit fun(event: string, details?: table)
---@field last fude.PaneFrame|{}
---@field input? fude.Input
local Pane = {}
Pane.__index = Pane

---@param buf integer
---@param splice { from: integer, to: integer, lines: fude.Chunk[][] }
function Pane.splice(buf, splice)
  local lines = vim.tbl_map(function(chunks)
    return table.concat(vim.tbl_map(function(chunk)
      return chunk[1]
    end, chunks))
  end, splice.lines)
  if splice.to ~= splice.from then
    api.nvim_buf_clear_namespace(buf, namespace, splice.from, splice.to)
  end
  vim.bo[buf].modifiable = true
  api.nvim_buf_set_lines(buf, splice.from, splice.to, false, lines)
  vim.bo[buf].modifiable = false
  for offset, chunks in ipairs(splice.lines) do
    local col = 0
    for _, chunk in ipairs(chunks) do
      if chunk[2] then
        api.nvim_buf_set_extmark(
          buf,
          namespace,
          splice.from + offset - 1,
          col,
          { end_col = col + #chunk[1], hl_group = chunk[2] }
        )
      end
      col = col + #chunk[1]
    end
  end
end

---@param surface fude.Frame
---@param frame fude.PaneFrame
---@param emit fun(event: string, details?: table)
---@return fude.Pane
function Pane.new(surface, frame, emit)
  local buf = api.nvim_create_buf(false, true)
  local name = ("fude://%s/%s"):format(surface.name, frame.name)
  local is_in_other_tab = vim.fn.bufexists(name) == 1 and vim.b[vim.fn.bufadd(name)].fude_live
  name = is_in_other_tab and ("fude://%s/%s"):format(surface.id, frame.name) or name
  -- A restored session may have brought an empty buffer of that name.
  if vim.fn.bufexists(name) == 1 then
    api.nvim_buf_delete(vim.fn.bufadd(name), { force = true })
  end
  api.nvim_buf_set_name(buf, name)
  vim.bo[buf].bufhidden, vim.bo[buf].modeline = "wipe", false
  -- The user's autocommands see the window once it is whole, when it is entered. One that fails here would cost it.
  local config = vim.tbl_extend("force", frame.window, { style = "minimal", noautocmd = true })
  local win = config.split and require("fude.paint.restore").split(buf, config) or api.nvim_open_win(buf, false, config)
  local self =
    setmetatable({ buf = buf, win = win, name = frame.name, emit = emit, last = { window = frame.window } }, Pane)
  if frame.input then
    self.input = require("fude.paint.input").attach(buf, win, function()
      self:press("<CR>", true)
    end)
  else
    vim.bo[buf].undolevels = -1
  end
  require("fude.paint.reread").survive(buf, namespace, function()
    if self.input then
      self.input:stay_unmodified()
      self:set_up_input(self.last)
    end
  end)
  if frame.tracks then
    api.nvim_create_autocmd("CursorMoved", {
      buffer = buf,
      callback = function()
        emit("cursor", { pane = self.name, row = vim.fn.line(".") })
      end,
    })
  end
  pcall(api.nvim_win_call, win, function()
    api.nvim_exec_autocmds("BufWinEnter", { buffer = buf, modeline = false })
  end)
  return self
end

---@param lhs string
---@param moves? boolean
function Pane:press(lhs, moves)
  local row, col = unpack(api.nvim_win_get_cursor(self.win))
  local ticket = moves and require("fude.rpc.typeahead").ticket() or nil
  local key = { pane = self.name, lhs = lhs, row = row, col = col, count = vim.v.count1, ticket = ticket }
  if vim.fn.mode():find("^[vV\22]") then
    key.other_row = vim.fn.line("v")
    vim.cmd("normal! \27")
  end
  self.emit("key", key)
end

---Past the last entry it moves by a row, so that what is beyond can be scrolled into sight.
---@param step integer
function Pane:step(step)
  local last = api.nvim_buf_line_count(self.buf)
  local from = vim.fn.line(".")
  for _ = 1, math.min(vim.v.count1, last) do
    local row = from + step
    while vim.list_contains(self.last.skips, row) do
      row = row + step
    end
    from = (row < 1 or row > last) and math.max(1, math.min(from + step, last)) or row
  end
  api.nvim_win_set_cursor(self.win, { from, 0 })
end

---@param keys fude.Key[]
function Pane:map(keys)
  for _, key in ipairs(keys) do
    vim.keymap.set(key.modes, key.lhs, function()
      if key.closes then
        return self.emit("close")
      elseif key.step then
        return self:step(key.step)
      end
      self:press(key.lhs, key.moves)
      if key.moves then
        require("fude.rpc.typeahead").wait_if_queued()
      end
    end, { buffer = self.buf, desc = key.desc, nowait = not key.waits })
  end
end

---Comes after the filetype: what the user set up for Markdown files must not take the key that sends.
---@param frame fude.PaneFrame
function Pane:set_up_input(frame)
  self:map(frame.keys)
  vim.bo[self.buf].omnifunc = "v:lua.require'fude.completion'.omnifunc"
  for name, value in pairs(frame.input.options or {}) do
    vim.bo[self.buf][name] = value
  end
end

---@param frame fude.PaneFrame
function Pane:paint(frame)
  local buf, last = self.buf, self.last
  if frame.window.relative and not vim.deep_equal(frame.window, last.window) then
    api.nvim_win_set_config(self.win, frame.window)
  elseif frame.window.width ~= last.window.width or frame.window.height ~= last.window.height then
    require("fude.paint.restore").balance(self.win, frame.window)
  end
  for _, splice in ipairs(frame.splices) do
    Pane.splice(buf, splice)
  end
  if #frame.splices > 0 and api.nvim_buf_line_count(buf) <= api.nvim_win_get_height(self.win) then
    vim.fn.win_execute(self.win, "call winrestview({ 'topline': 1 })")
  end
  if self.input then
    vim.b[buf].fude_composer = true
    self.input:show(frame.input)
  end
  if not vim.deep_equal(frame.keys, last.keys) then
    self:map(frame.keys)
  end
  for name, row in pairs(frame.marks) do
    api.nvim_buf_set_mark(buf, name, row, 0, {})
  end
  if not last.filetype then
    for name, value in pairs(frame.options) do
      api.nvim_set_option_value(name, value, { win = self.win, scope = "local" })
    end
    -- A broken ftplugin or a missing parser must not cost the user the window.
    pcall(api.nvim_win_call, self.win, function()
      vim.bo[buf].filetype = frame.filetype
    end)
    if self.input then
      self:set_up_input(frame)
    end
  end
  self.last = frame
end

---@param focus { row?: integer, insert?: boolean, stay?: boolean }
function Pane:focus(focus)
  if focus.stay and self.win == api.nvim_get_current_win() then
    return
  elseif not focus.stay then
    require("fude.paint.ui").enter(self.win)
    vim.cmd(focus.insert and "startinsert" or "stopinsert")
    require("fude.rpc.typeahead").release({})
  end
  if focus.row then
    api.nvim_win_set_cursor(self.win, { math.min(focus.row, api.nvim_buf_line_count(self.buf)), 0 })
  end
end

function Pane:close()
  if self.input then
    self.input:close()
  end
  require("fude.paint.restore").close(self.win)
  pcall(api.nvim_buf_delete, self.buf, { force = true })
end

return Pane
