-- The base pane, and diff mode in the window beside it.
local api = vim.api

local M = {}

local pair ---@type { base: integer, win: integer, buf: integer, scrollopt: string }?

local folding = {} ---@type table<integer, boolean> what 'foldenable' was for each buffer before diff mode

---@param win integer
local function diff_off(win)
  if api.nvim_win_is_valid(win) and vim.wo[win].diff then
    vim.fn.win_execute(win, "diffoff")
    -- With manual folds, :diffoff keeps the diff's and hides them by turning folding off.
    if folding[api.nvim_win_get_buf(win)] and vim.wo[win].foldmethod == "manual" then
      vim.fn.win_execute(win, { "normal! zE", "setlocal foldenable" })
    end
  end
end

---Neovim remembers window options by buffer, so a file that was left in diff mode would come back in it.
---@param buf integer
local function diff_off_on_return(buf)
  if api.nvim_buf_is_valid(buf) then
    api.nvim_create_autocmd("BufWinEnter", {
      group = api.nvim_create_augroup("fude.diff." .. buf, {}),
      buffer = buf,
      once = true,
      callback = function()
        local scrollopt = vim.go.scrollopt
        diff_off(api.nvim_get_current_win())
        vim.go.scrollopt = scrollopt
      end,
    })
  end
end

function M.hide()
  local old = pair
  if not old then
    return
  end
  pair = nil
  api.nvim_create_augroup("fude.diff", {})
  diff_off(old.base)
  diff_off(old.win)
  diff_off_on_return(old.buf)
  if not require("fude.borrowed").close(old.base) then
    pcall(api.nvim_win_set_buf, old.base, old.buf)
  end
  vim.go.scrollopt = old.scrollopt
end

---@param frame { win: integer, buf: integer, document: fude.Document, compare: boolean, fold: boolean }
---@return boolean applied false if the window has moved on to another buffer
function M.show(frame)
  if not api.nvim_win_is_valid(frame.win) or api.nvim_win_get_buf(frame.win) ~= frame.buf then
    return false
  end
  if pair and (pair.win ~= frame.win or not api.nvim_win_is_valid(pair.base)) then
    M.hide()
  end
  local base = require("fude.documents").buffer(frame.document)
  if pair then
    diff_off(pair.base)
    diff_off(pair.win)
    diff_off_on_return(pair.buf)
    vim.wo[pair.base].winfixbuf = false
    api.nvim_win_set_buf(pair.base, base)
    pair.buf = frame.buf
  else
    local scrollopt = vim.go.scrollopt
    pair = {
      base = require("fude.borrowed").split(base, { split = "left", win = frame.win }),
      win = frame.win,
      buf = frame.buf,
      scrollopt = scrollopt,
    }
    api.nvim_create_autocmd("WinClosed", {
      group = api.nvim_create_augroup("fude.diff", {}),
      pattern = { tostring(pair.base), tostring(pair.win) },
      callback = function(event)
        local closed_base = event.match == tostring(pair.base)
        vim.schedule(function()
          -- With another file still on screen, the diff moves there.
          local is_over = closed_base or not require("fude.context").code_window()
          M.hide()
          require("fude.host").tell(is_over and "diffClosed" or "view")
        end)
      end,
    })
  end
  vim.wo[pair.base].winfixbuf, vim.bo[base].bufhidden = true, "wipe"
  api.nvim_create_augroup("fude.diff." .. frame.buf, {})
  folding[frame.buf] = vim.wo[pair.win].foldenable
  for _, win in ipairs(frame.compare and { pair.base, pair.win } or {}) do
    vim.fn.win_execute(win, "diffthis | setlocal foldcolumn=0" .. (frame.fold and "" or " nofoldenable"))
  end
  vim.fn.win_execute(pair.win, "normal! zv")
  vim.fn.win_execute(pair.win, "syncbind")
  require("fude.context").report()
  return true
end

---@param place { line: integer }
function M.focus(place)
  if pair then
    api.nvim_set_current_win(pair.base)
    vim.cmd("normal! " .. place.line .. "G^zv")
  end
end

return M
