-- Options, mappings and window sizes that a review changes. Kept here so that they come back without the host.
local api = vim.api

local M = {}

local options = {} ---@type table<string, { original: string, ours?: string }>
---@type table<integer, { tab: integer, width?: integer, height?: integer, is_above?: boolean }> by window
local splits = {}
---@type table<integer, { layout: table, widths: integer[][], columns: integer }[]> by tab page, from before our splits
local snapshots = {}
local mappings = {} ---@type table<integer, table<string, table>> by buffer, mode and key; empty where there was none

---@param item string
---@return string
local function name_of(item)
  return item:match("^[^:]*")
end

---@param value string a comma-separated option
---@param item string
---@return string[] items all but those with the name of `item`
local function without(value, item)
  return vim.tbl_filter(function(old)
    return name_of(old) ~= name_of(item)
  end, vim.split(value, ",", { trimempty = true }))
end

---Notes the value of a global option that is about to change.
---@param name string
function M.remember_option(name)
  options[name] = options[name] or { original = vim.go[name] }
end

---Adds items to a comma-separated global option, each in place of any with the same name.
---@param name string
---@param items string[]
function M.extend_option(name, items)
  for _, item in ipairs(items) do
    M.remember_option(name)
    local value = table.concat(vim.list_extend(without(vim.go[name], item), { item }), ",")
    if not pcall(api.nvim_set_option_value, name, value, { scope = "global" }) then
      require("fude.paint.ui").notify({
        text = ("'%s' does not take %s; see :help '%s'."):format(name, item, name),
        level = "WARN",
      })
    end
    options[name].ours = vim.go[name]
  end
end

---The value from before the review, with the items that the user has added or removed since.
---@param name string
---@return string
local function users_value(name)
  local value, ours = options[name].original, options[name].ours
  local before, now = vim.split(ours or "", ","), vim.split(ours and vim.go[name] or "", ",")
  for _, item in ipairs(before) do
    value = vim.list_contains(now, item) and value or table.concat(without(value, item), ",")
  end
  for _, item in ipairs(now) do
    value = vim.list_contains(before, item) and value
      or table.concat(vim.list_extend(without(value, item), { item }), ",")
  end
  return value
end

---@return table<string, string>
function M.original_options()
  local originals = {}
  for name in pairs(options) do
    originals[name] = users_value(name)
  end
  return originals
end

---@param name string
function M.restore_option(name)
  if options[name] then
    vim.go[name] = users_value(name)
    options[name] = nil
  end
end

function M.restore_options()
  for name in pairs(options) do
    M.restore_option(name)
  end
end

---Restores the global options for a while.
---@return fun() resume
function M.suspend_options()
  local values = {}
  for name, original in pairs(M.original_options()) do
    values[name] = vim.go[name]
    vim.go[name] = original
  end
  return function()
    for name, value in pairs(values) do
      vim.go[name] = options[name] and value or vim.go[name]
    end
  end
end

---@param buf integer
---@param mode string
---@param lhs string
---@return table empty if the key has none
local function mapping_in(buf, mode, lhs)
  local found
  api.nvim_buf_call(buf, function()
    found = vim.fn.maparg(lhs, mode, false, true)
  end)
  return found
end

---@param buf integer
---@param key { lhs: string, desc: string, mode?: string, yields?: boolean } one that `yields` gives way to the user's
---@param callback function|string
function M.map(buf, key, callback)
  mappings[buf] = mappings[buf] or {}
  local mode = key.mode or "n"
  local current = mapping_in(buf, mode, key.lhs)
  if current.desc == key.desc then
    return
  elseif key.yields and next(current) then
    mappings[buf][mode .. key.lhs] = nil
  else
    -- A plugin may have mapped the key since we did; then that is the one to give back.
    mappings[buf][mode .. key.lhs] = current.buffer == 1 and current or {}
    vim.keymap.set(mode, key.lhs, callback, { buffer = buf, desc = key.desc })
  end
end

---@param buf integer
function M.restore_mappings(buf)
  for key, original in pairs(api.nvim_buf_is_valid(buf) and mappings[buf] or {}) do
    local mode, lhs = key:sub(1, 1), key:sub(2)
    if vim.startswith(mapping_in(buf, mode, lhs).desc or "", "fude: ") then
      pcall(vim.keymap.del, mode, lhs, { buffer = buf })
      if next(original) then
        api.nvim_buf_call(buf, function()
          vim.fn.mapset(mode, false, original)
        end)
      end
    end
  end
  mappings[buf] = nil
end

---Opens a split, remembering the widths that the other windows had.
---@param buf integer
---@param config table
---@return integer win
function M.split(buf, config)
  local tab = api.nvim_get_current_tabpage()
  -- Not winrestcmd(): it lists floats by number, and a closed one's size would go to another window.
  local before = { layout = vim.fn.winlayout(), widths = {}, columns = vim.o.columns }
  for _, one in ipairs(api.nvim_tabpage_list_wins(tab)) do
    if api.nvim_win_get_config(one).relative == "" then
      table.insert(before.widths, { one, api.nvim_win_get_width(one) })
    end
  end
  local win = api.nvim_open_win(buf, false, config)
  vim.wo[win].winfixwidth = config.width ~= nil
  vim.wo[win].winfixheight = config.height ~= nil
  splits[win], snapshots[tab] =
    { tab = tab, is_above = config.split == "above" }, { before, unpack(snapshots[tab] or {}) }
  M.balance(win, config)
  return win
end

---Without them, rows that a split gave up would go to the command line.
---@param tab integer
---@return boolean
local function has_stacked_windows(tab)
  return vim.fn.winlayout(api.nvim_tabpage_get_number(tab))[1] == "col"
end

---Gives our splits their sizes and evens out the rest, after the room has changed.
---@param win? integer
---@param size? { width?: integer, height?: integer } the new one of `win`
function M.balance(win, size)
  if win then
    splits[win].width, splits[win].height = size.width, size.height
  end
  local has_split_here = false
  for one, split in pairs(splits) do
    has_split_here = has_split_here or split.tab == api.nvim_get_current_tabpage()
    if split.width and api.nvim_win_is_valid(one) then
      api.nvim_win_set_width(one, split.width)
    elseif split.height and api.nvim_win_is_valid(one) and has_stacked_windows(split.tab) then
      api.nvim_win_set_height(one, split.height)
    end
  end
  if has_split_here and vim.o.equalalways then
    vim.cmd("horizontal wincmd =")
  end
end

---Opens a window for files beside ours, which cannot show any.
function M.add_file_window()
  local ours = splits[api.nvim_get_current_win()] or {}
  local new = ours.height and (ours.is_above and "botright new" or "topleft new") or "botright vnew"
  vim.cmd(new .. " | setlocal bufhidden=wipe | silent! bnext")
  M.balance()
end

---Our splits may close in any order, so any snapshot may be the one that fits.
---@param tab integer
local function restore_sizes(tab)
  local layout = api.nvim_tabpage_is_valid(tab) and vim.fn.winlayout(api.nvim_tabpage_get_number(tab))
  local fitting = vim.iter(snapshots[tab]):find(function(snapshot)
    return snapshot.columns == vim.o.columns and vim.deep_equal(snapshot.layout, layout)
  end)
  -- Twice, as setting one width changes its neighbours'.
  for _ = 1, fitting and 2 or 0 do
    for _, width in ipairs(fitting.widths) do
      api.nvim_win_set_width(unpack(width))
    end
  end
  local has_split = vim.iter(vim.tbl_values(splits)):any(function(split)
    return split.tab == tab
  end)
  snapshots[tab] = has_split and snapshots[tab] or nil
end

---Neovim crashes after closing a float that is both the current and the previous window of another tab page.
---@param win integer
local function leave_in_other_tab(win)
  local tab = api.nvim_win_get_tabpage(win)
  local first = api.nvim_tabpage_list_wins(tab)[1]
  if tab ~= api.nvim_get_current_tabpage() and api.nvim_tabpage_get_win(tab) == win and first ~= win then
    api.nvim_tabpage_set_win(tab, require("fude.rpc.context").code_window(tab) or first)
  end
end

---@param win integer
function M.close(win)
  if api.nvim_win_is_valid(win) then
    leave_in_other_tab(win)
  end
  local split = splits[win]
  splits[win] = nil
  if api.nvim_win_is_valid(win) and not pcall(api.nvim_win_close, win, true) and api.nvim_win_is_valid(win) then
    -- It is the last one, and would pass our options on to whatever it showed next.
    api.nvim_win_call(win, M.add_file_window)
    pcall(api.nvim_win_close, win, true)
  end
  if split then
    restore_sizes(split.tab)
  end
end

return M
