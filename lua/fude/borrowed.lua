-- Options, mappings and window sizes that a review changes. Kept here so that they come back without the host.
local api = vim.api

local M = {}

local options = {} ---@type table<string, string>
local splits = {} ---@type table<integer, { layout: table, sizes: string, columns: integer, width?: integer }>
local mappings = {} ---@type table<integer, table<string, table>> by buffer and key; empty where there was none

---Adds items to a comma-separated global option, each in place of any with the same name.
---@param name string
---@param items string[]
function M.extend_option(name, items)
  for _, item in ipairs(items) do
    options[name] = options[name] or vim.go[name]
    local others = vim.tbl_filter(function(old)
      return old:match("^[^:]*") ~= item:match("^[^:]*")
    end, vim.split(vim.go[name], ",", { trimempty = true }))
    if
      not pcall(
        api.nvim_set_option_value,
        name,
        table.concat(vim.list_extend(others, { item }), ","),
        { scope = "global" }
      )
    then
      require("fude.ui").notify({
        text = ("'%s' does not take %s; see :help '%s'."):format(name, item, name),
        level = "WARN",
      })
    end
  end
end

---@param buf integer
---@param lhs string
---@param callback function
---@param desc string
function M.map(buf, lhs, callback, desc)
  mappings[buf] = mappings[buf] or {}
  local current
  api.nvim_buf_call(buf, function()
    current = vim.fn.maparg(lhs, "n", false, true)
  end)
  -- A plugin may have mapped the key since we did; then that is the one to give back.
  if current.desc ~= desc then
    mappings[buf][lhs] = current.buffer == 1 and current or {}
    vim.keymap.set("n", lhs, callback, { buffer = buf, desc = desc })
  end
end

---Opens a split, remembering the sizes that the other windows had.
---@param buf integer
---@param config table
---@return integer win
function M.split(buf, config)
  local layout, sizes = vim.fn.winlayout(), vim.fn.winrestcmd()
  local win = api.nvim_open_win(buf, false, config)
  vim.wo[win].winfixwidth = config.width ~= nil
  splits[win] = { layout = layout, sizes = sizes, columns = vim.o.columns }
  M.balance(win, config.width)
  return win
end

---Gives our splits their widths and evens out the rest, after the room has changed.
---@param win? integer
---@param width? integer the new width of `win`
function M.balance(win, width)
  if win then
    splits[win].width = width
  end
  for one, split in pairs(splits) do
    if split.width and api.nvim_win_is_valid(one) then
      api.nvim_win_set_width(one, split.width)
    end
  end
  if next(splits) and vim.o.equalalways then
    vim.cmd("horizontal wincmd =")
  end
end

---@param win integer
---@return boolean closed false for the last window
function M.close(win)
  local before, closed = splits[win], not api.nvim_win_is_valid(win) or pcall(api.nvim_win_close, win, true)
  splits[win] = nil
  if before and before.columns == vim.o.columns and vim.deep_equal(before.layout, vim.fn.winlayout()) then
    vim.cmd(before.sizes)
  end
  if not closed then
    vim.wo[win].winfixbuf = false
  end
  return closed
end

function M.give_back()
  for name, value in pairs(options) do
    vim.go[name] = value
  end
  for buf, keys in pairs(mappings) do
    for lhs, original in pairs(api.nvim_buf_is_valid(buf) and keys or {}) do
      pcall(vim.keymap.del, "n", lhs, { buffer = buf })
      if next(original) then
        api.nvim_buf_call(buf, function()
          vim.fn.mapset("n", false, original)
        end)
      end
    end
  end
  options, mappings = {}, {}
end

return M
