-- One window of a surface: its rows or typed text, and its keys.
local api = vim.api

local namespace = api.nvim_create_namespace("fude.pane")

---@alias fude.Chunk { [1]: string, [2]?: string } text and highlight group

---@class fude.PaneFrame
---@field name string
---@field window table for nvim_open_win()
---@field options table<string, any> window options
---@field splices { from: integer, to: integer, rows: fude.Chunk[][] }[] last first
---@field input? { lines: string[], revision: string, autosave?: { file: string, header: string } }
---@field filetype string
---@field keys { lhs: string, desc: string, modes: string[], closes?: boolean }[]
---@field marks table<string, integer>
---@field tracks? boolean reports cursor moves

---@class fude.Pane
---@field buf integer
---@field win integer
---@field name string
---@field emit fun(event: string, details?: table)
---@field last fude.PaneFrame|{}
---@field saved_tick? integer
local Pane = {}
Pane.__index = Pane

---@param buf integer
---@param splice { from: integer, to: integer, rows: fude.Chunk[][] }
function Pane.splice(buf, splice)
  local lines = vim.tbl_map(function(chunks)
    return table.concat(vim.tbl_map(function(chunk)
      return chunk[1]
    end, chunks))
  end, splice.rows)
  if splice.to ~= splice.from then
    api.nvim_buf_clear_namespace(buf, namespace, splice.from, splice.to)
  end
  vim.bo[buf].modifiable = true
  api.nvim_buf_set_lines(buf, splice.from, splice.to, false, lines)
  vim.bo[buf].modifiable = false
  for offset, chunks in ipairs(splice.rows) do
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

---@param surface string
---@param frame fude.PaneFrame
---@param emit fun(event: string, details?: table)
---@return fude.Pane
function Pane.new(surface, frame, emit)
  local buf = api.nvim_create_buf(false, true)
  local name = ("fude://%s/%s"):format(surface, frame.name)
  -- A restored session may have brought an empty buffer of that name.
  if vim.fn.bufexists(name) == 1 then
    api.nvim_buf_delete(vim.fn.bufadd(name), { force = true })
  end
  api.nvim_buf_set_name(buf, name)
  vim.bo[buf].bufhidden, vim.bo[buf].modeline = "wipe", false
  local config = vim.tbl_extend("force", frame.window, { style = "minimal" })
  local win = config.split and require("fude.borrowed").split(buf, config) or api.nvim_open_win(buf, false, config)
  local self =
    setmetatable({ buf = buf, win = win, name = frame.name, emit = emit, last = { window = frame.window } }, Pane)
  ---@param events string[]
  ---@param callback function
  local function on(events, callback)
    api.nvim_create_autocmd(events, { buffer = buf, callback = callback })
  end
  if frame.input then
    vim.bo[buf].buftype = "acwrite"
    on({ "TextChanged", "TextChangedI", "TextChangedP", "InsertLeave", "QuitPre", "BufUnload" }, function()
      self:save()
    end)
    on({ "BufWriteCmd" }, function(event)
      if event.match ~= api.nvim_buf_get_name(buf) then
        vim.fn.writefile(api.nvim_buf_get_lines(buf, 0, -1, false), event.match)
        return
      end
      vim.bo[buf].modified = false
      self:press("<CR>")
    end)
  else
    vim.bo[buf].undolevels = -1
  end
  if frame.tracks then
    on({ "CursorMoved" }, function()
      emit("cursor", { pane = self.name, row = api.nvim_win_get_cursor(win)[1] })
    end)
  end
  return self
end

---@param lhs string
function Pane:press(lhs)
  local row, col = unpack(api.nvim_win_get_cursor(self.win))
  self.emit("key", { pane = self.name, lhs = lhs, row = row, col = col, count = vim.v.count1 })
end

---@param frame fude.PaneFrame
function Pane:paint(frame)
  local buf, last = self.buf, self.last
  if frame.window.relative and not vim.deep_equal(frame.window, last.window) then
    api.nvim_win_set_config(self.win, frame.window)
  elseif frame.window.width ~= last.window.width then
    require("fude.borrowed").balance(self.win, frame.window.width)
  end
  for _, splice in ipairs(frame.splices) do
    Pane.splice(buf, splice)
  end
  if #frame.splices > 0 and api.nvim_buf_line_count(buf) <= api.nvim_win_get_height(self.win) then
    vim.fn.win_execute(self.win, "call winrestview({ 'topline': 1 })")
  end
  -- What is being typed is replaced only when the pane is for something else now.
  if frame.input and frame.input.revision ~= (last.input or {}).revision then
    self:save()
    local undolevels = vim.bo[buf].undolevels
    vim.bo[buf].undolevels = -1
    api.nvim_buf_set_lines(buf, 0, -1, false, frame.input.lines)
    vim.bo[buf].undolevels, vim.bo[buf].modified, self.saved_tick = undolevels, false, api.nvim_buf_get_changedtick(buf)
  end
  if not vim.deep_equal(frame.keys, last.keys) then
    for _, key in ipairs(frame.keys) do
      vim.keymap.set(key.modes, key.lhs, function()
        if key.closes then
          return self.emit("close")
        end
        self:press(key.lhs)
      end, { buffer = buf, desc = key.desc, nowait = true })
    end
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
    if frame.input then
      vim.b[buf].fude_composer, vim.bo[buf].omnifunc = true, "v:lua.require'fude.completion'.omnifunc"
    end
  end
  self.last = frame
end

---@param focus { row?: integer, insert?: boolean, stay?: boolean }
function Pane:focus(focus)
  if focus.stay and self.win == api.nvim_get_current_win() then
    return
  elseif not focus.stay then
    api.nvim_set_current_win(self.win)
    vim.cmd(focus.insert and "startinsert" or "stopinsert")
  end
  if focus.row then
    api.nvim_win_set_cursor(self.win, { math.min(focus.row, api.nvim_buf_line_count(self.buf)), 0 })
  end
end

---Writes typed text to its draft file from here, so that it needs no living host.
---@return string? text
function Pane:save()
  local input = self.last.input
  if not input or not api.nvim_buf_is_loaded(self.buf) then
    return nil
  end
  local text, tick =
    table.concat(api.nvim_buf_get_lines(self.buf, 0, -1, false), "\n"), api.nvim_buf_get_changedtick(self.buf)
  if input.autosave and tick ~= self.saved_tick then
    local file, data = input.autosave.file, input.autosave.header .. "\n" .. text
    local temporary = file .. "." .. vim.uv.os_getpid()
    local fd = text:find("%S") and vim.uv.fs_open(temporary, "w", tonumber("600", 8))
    local written = fd and vim.uv.fs_write(fd, data) == #data
    local saved = fd and vim.uv.fs_close(fd) and written and vim.uv.fs_rename(temporary, file)
    if not saved then
      vim.uv.fs_unlink(text:find("%S") and temporary or file)
    end
    -- Unsaved text keeps the buffer modified, so that Neovim guards it.
    vim.bo[self.buf].modified = not saved and text:find("%S") ~= nil
    self.saved_tick = api.nvim_buf_get_changedtick(self.buf)
  end
  return text
end

function Pane:close()
  self:save()
  self.last = {}
  require("fude.borrowed").close(self.win)
  pcall(api.nvim_buf_delete, self.buf, { force = true })
end

return Pane
