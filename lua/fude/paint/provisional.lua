-- Paints the marks that a file had last time, while the host is still starting.
-- src/store/provisional-marks.ts writes the records, and says what they hold.
local api = vim.api
local marks = require("fude.paint.marks")

local M = {}

local VERSION = 1
local MAX_BYTES = 1024 * 1024

local shown = {} ---@type table<integer, { source: string, watcher: integer }> by buffer

---@param file string
---@return string?
local function read(file)
  local handle = io.open(file, "rb")
  local text = handle and handle:read("*a")
  return handle and handle:close() and text or nil
end

---@param record table
---@return boolean
local function has_same_surroundings(record)
  for file, digest in pairs(record.checkout) do
    local text = read(file)
    if (text and vim.fn.sha256(text) or false) ~= digest then
      return false
    end
  end
  for name, value in pairs(record.env) do
    if (vim.env[name] or "") ~= value then
      return false
    end
  end
  return vim.deep_equal(record.options, require("fude.rpc.state").sendable_options())
end

---@param win integer
---@return table? record only for an unchanged checkout. For a changed text, it has the keys and no marks.
local function record_for(win)
  local buf, info = api.nvim_win_get_buf(win), vim.fn.getwininfo(win)[1]
  local json = read(require("fude.rpc.launch").cache() .. "/provisional/" .. vim.fn.sha256(api.nvim_buf_get_name(buf)))
  local record = json and vim.json.decode(json)
  if not record or record.version ~= VERSION or not has_same_surroundings(record) then
    return nil
  end
  local fits = record.width <= info.width - info.textoff
    and api.nvim_buf_get_offset(buf, api.nvim_buf_line_count(buf)) <= MAX_BYTES
    and record.text == vim.fn.sha256(table.concat(api.nvim_buf_get_lines(buf, 0, -1, false), "\n"))
  record.frame.marks = fits and record.frame.marks or {}
  return record
end

---@param buf integer
---@param record table
local function show(buf, record)
  local frame = vim.tbl_extend("force", record.frame, { buf = buf, tick = vim.b[buf].changedtick, is_partial = true })
  local watcher = api.nvim_create_autocmd({ "TextChanged", "TextChangedI", "TextChangedP", "BufReadPost" }, {
    buffer = buf,
    callback = function(event)
      -- Only the host can tell where a thread is in another text.
      if event.event == "BufReadPost" or vim.b[buf].changedtick ~= frame.tick then
        marks.paint(vim.tbl_extend("force", frame, { tick = vim.b[buf].changedtick, marks = {} }))
      end
    end,
  })
  shown[buf] = { source = frame.source, watcher = watcher }
  require("fude.paint.ui").link_highlights(record)
  marks.paint(frame)
end

---@param bufs integer[] gets each buffer that is painted
local function show_all(bufs)
  local current = require("fude.rpc.context").current_window()
  local first = current and record_for(current)
  for _, win in ipairs(first and api.nvim_tabpage_list_wins(0) or {}) do
    local buf = api.nvim_win_get_buf(win)
    local record = not marks.has(buf) and (win == current and first or record_for(win))
    -- The current file decides whose review starts.
    if record and record.frame.source == first.frame.source then
      table.insert(bufs, buf)
      show(buf, record)
    end
  end
end

---For a review that is about to start on the checkout's PR.
---@return integer[]? bufs those that were painted, for `drop` once the start is over
function M.paint()
  local bufs = {}
  -- A damaged record only means waiting for the host.
  if not pcall(show_all, bufs) then
    return M.drop({ bufs = bufs })
  end
  return bufs[1] and bufs or nil
end

---@param buf integer
local function release(buf)
  pcall(api.nvim_del_autocmd, shown[buf].watcher)
  shown[buf] = nil
end

---Whether a frame from the host may take the place of what its buffer shows. One that lacks threads would flicker.
---@param frame fude.MarksFrame
---@return boolean
function M.gives_way_to(frame)
  local one = shown[frame.buf]
  if one and frame.is_partial and frame.source == one.source then
    return false
  elseif one then
    release(frame.buf)
  end
  return true
end

---Takes off the marks that the host has not replaced.
---@param which { bufs?: integer[] } all when absent
function M.drop(which)
  for _, buf in ipairs(which.bufs or vim.tbl_keys(shown)) do
    if shown[buf] then
      release(buf)
      marks.clear({ buf = buf })
    end
  end
end

return M
