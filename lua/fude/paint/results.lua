-- The quickfix list of what a long search has found.
local api = vim.api

local M = {}

local mapped ---@type { buf: integer, lhs: string }?

local function unmap()
  if mapped then
    pcall(vim.keymap.del, "n", mapped.lhs, { buffer = mapped.buf })
    mapped = nil
  end
end

---All lists share one buffer, so the key is there only while it shows this one.
---@param id integer
---@param key { lhs: string, action: string, desc: string } its action gets the row as its argument
local function offer_key(id, key)
  local function follow()
    unmap()
    local shown = vim.fn.getqflist({ id = 0, qfbufnr = 0 })
    if shown.id == id and api.nvim_buf_is_loaded(shown.qfbufnr) and shown.qfbufnr > 0 then
      mapped = { buf = shown.qfbufnr, lhs = key.lhs }
      vim.keymap.set("n", key.lhs, function()
        require("fude.rpc.host").run(key.action, { arg = tostring(vim.fn.line(".")), moves = true })
      end, { buffer = mapped.buf, desc = key.desc })
    end
  end
  local group = api.nvim_create_augroup("fude.results", {})
  api.nvim_create_autocmd("FileType", { group = group, pattern = "qf", callback = follow })
  follow()
end

function M.stop()
  api.nvim_create_augroup("fude.results", {})
  unmap()
end

---Takes the cursor along only if the user is still where they asked. With `id`, it only refills that list.
---@param list { id?: integer, title: string, items: vim.quickfix.entry[], key?: table, win?: integer, line?: integer }
---@return integer id
function M.list(list)
  local old = list.id and vim.fn.getqflist({ id = list.id, idx = 0, winid = 0 })
  if old and old.id == list.id then
    local cursor = old.winid > 0 and api.nvim_win_get_cursor(old.winid)
    vim.fn.setqflist({}, "r", { id = list.id, title = list.title, items = list.items, idx = old.idx })
    if cursor then
      pcall(api.nvim_win_set_cursor, old.winid, cursor)
    end
    return list.id
  end
  local win = api.nvim_get_current_win()
  local is_waiting = vim.fn.mode() == "n" and win == list.win and vim.fn.line(".") == list.line
  vim.fn.setqflist({}, " ", { title = list.title, items = list.items })
  local open = "botright copen " .. math.min(10, #list.items + 2)
  if #list.items > 0 and is_waiting then
    vim.cmd(open)
  elseif #list.items > 0 then
    vim.fn.win_execute(require("fude.rpc.context").code_window() or win, open)
  end
  local id = vim.fn.getqflist({ id = 0 }).id
  if list.key then
    offer_key(id, list.key)
  end
  return id
end

return M
