-- Paints extmarks on files, and moves between them without asking the host.
local api = vim.api
local ranges = require("fude.paint.ranges")

local M = {}

local stops = api.nvim_create_namespace("fude.threads")
local decor = api.nvim_create_namespace("fude.decor")
local hints = api.nvim_create_namespace("fude.hint")
local held = api.nvim_create_namespace("fude.held")
local flashes = api.nvim_create_namespace("fude.flash")

---@class fude.MarksFrame
---@field review string empty for provisional marks
---@field source string names the PR
---@field buf integer
---@field tick integer
---@field marks { row: integer, col?: integer, stop?: boolean, is_range?: boolean, opts: table }[]
---@field diagnostics vim.Diagnostic[]
---@field keys { lhs: string, desc: string, step?: integer, action?: string, mode?: string, yields?: boolean }[]
---@field flash { duration: integer, group: string }
---@field range_groups? { number?: string, marker?: string }
---@field follows boolean typing may change the marks
---@field view boolean open the viewer after a jump
---@field topfill? integer virtual lines above the first line, which Neovim otherwise leaves off screen
---@field is_partial? boolean more threads may be on their way
---@field is_awaited? boolean there is nothing to jump to yet

local painted = {} ---@type table<integer, fude.MarksFrame>
local hint_text ---@type string?
local early_jump ---@type { buf: integer, win: integer, line: integer, step: integer, ticket: integer }?

---@param buf integer
---@return boolean
function M.follows_typing(buf)
  return painted[buf] ~= nil and painted[buf].follows
end

---@param buf integer
---@return boolean
function M.has(buf)
  return painted[buf] ~= nil
end

---Also called whenever Neovim is idle: gitsigns and others map the same keys some time after a buffer opens.
---@param buf integer
function M.claim_keys(buf)
  for _, key in ipairs(painted[buf] and painted[buf].keys or {}) do
    local with_range = key.mode == "x" and "<Plug>(FudeReview" .. key.action .. ")"
    require("fude.paint.restore").map(buf, key, with_range or function()
      if key.step then
        return M.jump({ step = key.step * vim.v.count1 })
      end
      require("fude.rpc.host").run(key.action, { moves = true, count = vim.v.count1 })
    end)
  end
end

---Marks the rows that a comment is being written on, until the composer's window closes.
---@param rows { buf: integer, first: integer, last: integer }
function M.hold(rows)
  if not (api.nvim_buf_get_name(0):find("^fude://composer") and api.nvim_buf_is_loaded(rows.buf)) then
    return
  end
  local opts = { end_row = rows.last, hl_group = "FudeSelected", hl_eol = true, priority = 200, strict = false }
  local id = api.nvim_buf_set_extmark(rows.buf, held, rows.first - 1, 0, opts)
  api.nvim_create_autocmd("WinClosed", {
    pattern = tostring(api.nvim_get_current_win()),
    once = true,
    callback = function()
      pcall(api.nvim_buf_del_extmark, rows.buf, held, id)
    end,
  })
end

---Gives a buffer its keys ahead of its marks, so that none that is pressed meanwhile is lost.
---@param frame { review: string, buf: integer, keys: table[] }
function M.expect(frame)
  if api.nvim_buf_is_loaded(frame.buf) then
    local awaited = { diagnostics = {}, follows = false, is_awaited = true }
    painted[frame.buf] = painted[frame.buf] or vim.tbl_extend("force", frame, awaited)
    M.claim_keys(frame.buf)
  end
end

---@param buf integer
---@param step integer
local function jump_later(buf, step)
  local typeahead = require("fude.rpc.typeahead")
  local earlier = early_jump and early_jump.buf == buf and early_jump.step or 0
  local win, line = api.nvim_get_current_win(), vim.fn.line(".")
  early_jump = { buf = buf, win = win, line = line, step = earlier + step, ticket = typeahead.ticket() }
  typeahead.wait_if_queued()
end

---Makes the jump that was asked for before the marks came, unless the user has moved on.
---@param buf integer
local function catch_up(buf)
  local jump = early_jump
  if not jump or jump.buf ~= buf or (painted[buf] and painted[buf].is_awaited) then
    return
  end
  early_jump = nil
  require("fude.rpc.typeahead").release(jump)
  local is_there = api.nvim_get_current_win() == jump.win and api.nvim_get_current_buf() == buf
  if painted[buf] and is_there and vim.fn.line(".") == jump.line and vim.fn.mode() == "n" and jump.step ~= 0 then
    M.jump(jump)
  end
end

---@param frame fude.MarksFrame
---@return boolean applied false for a frame that the buffer has moved on from
function M.paint(frame)
  local buf = frame.buf
  if not api.nvim_buf_is_loaded(buf) then
    return false
  elseif api.nvim_buf_get_changedtick(buf) ~= frame.tick then
    require("fude.rpc.context").report()
    return false
  elseif frame.review ~= "" and not require("fude.paint.provisional").gives_way_to(frame) then
    return false
  end
  for _, namespace in ipairs({ stops, decor, hints, ranges.namespace }) do
    api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  end
  for _, mark in ipairs(frame.marks) do
    mark.opts.strict = false
    local namespace = mark.stop and stops or mark.is_range and ranges.namespace or decor
    api.nvim_buf_set_extmark(buf, namespace, mark.row, mark.col or 0, mark.opts)
  end
  if #frame.diagnostics > 0 or (painted[buf] and #painted[buf].diagnostics > 0) then
    vim.diagnostic.set(decor, buf, frame.diagnostics)
  end
  frame.is_awaited = frame.is_partial and #api.nvim_buf_get_extmarks(buf, stops, 0, -1, { limit = 1 }) == 0
  painted[buf], frame.marks = frame, {}
  M.claim_keys(buf)
  if package.loaded["fude.paint.diff"] then
    require("fude.paint.diff").align()
  end
  if buf == api.nvim_get_current_buf() then
    M.hint()
    if frame.topfill and vim.fn.line("w0") == 1 then
      vim.fn.winrestview({ topfill = frame.topfill })
    end
  end
  catch_up(buf)
  return true
end

---@param move { step: integer } how many commented lines on, or back if negative
function M.jump(move)
  local buf, here = api.nvim_get_current_buf(), vim.fn.line(".")
  if painted[buf] and painted[buf].is_awaited then
    return jump_later(buf, move.step)
  end
  local lines, before, upto = {}, 0, 0
  for _, mark in ipairs(api.nvim_buf_get_extmarks(buf, stops, 0, -1, {})) do
    local line = math.min(mark[2] + 1, vim.fn.line("$"))
    if line ~= lines[#lines] then
      lines[#lines + 1] = line
      before, upto = before + (line < here and 1 or 0), upto + (line <= here and 1 or 0)
    end
  end
  if #lines == 0 then
    return require("fude.paint.ui").notify({ text = "No comments in this file; :FudeReviewNext looks in the others." })
  end
  local line = lines[((move.step > 0 and upto - 1 or before) + move.step) % #lines + 1]
  vim.cmd("normal! " .. line .. "G^zvzz")
  local flash = painted[buf].flash
  local id = api.nvim_buf_set_extmark(buf, flashes, line - 1, 0, { line_hl_group = flash.group })
  vim.defer_fn(function()
    pcall(api.nvim_buf_del_extmark, buf, flashes, id)
  end, flash.duration)
  if painted[buf].view then
    require("fude.rpc.host").run("ViewComment")
  end
end

---@return string
local function key_that_views()
  for _, map in ipairs(api.nvim_get_keymap("n")) do
    if (map.rhs or ""):lower():find("fudereview%s*viewcomment") and not map.lhs:find("^<Plug>") then
      return vim.fn.keytrans(map.lhsraw)
    end
  end
  return ":FudeReviewViewComment"
end

---On a commented line, names the key that opens it.
function M.hint()
  local buf, row = api.nvim_get_current_buf(), vim.fn.line(".") - 1
  if painted[buf] then
    api.nvim_buf_clear_namespace(buf, hints, 0, -1)
    if #api.nvim_buf_get_extmarks(buf, stops, { row, 0 }, { row, -1 }, { limit = 1 }) > 0 then
      hint_text = hint_text or ("(" .. key_that_views() .. " opens)")
      api.nvim_buf_set_extmark(buf, hints, row, 0, { virt_text = { { hint_text, "FudeMuted" } }, priority = 9000 })
      ranges.show(buf, row, hints, painted[buf].range_groups or {})
    end
  end
end

---@param which { buf: integer }
function M.clear(which)
  local buf, had = which.buf, painted[which.buf]
  painted[buf], hint_text = nil, nil
  for _, namespace in ipairs(api.nvim_buf_is_valid(buf) and { stops, decor, hints, flashes, ranges.namespace } or {}) do
    api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  end
  if had and #had.diagnostics > 0 then
    vim.diagnostic.reset(decor, buf)
  end
  require("fude.paint.signs").clear(buf)
  require("fude.paint.restore").restore_mappings(buf)
  catch_up(buf)
end

---@param review string
function M.clear_review(review)
  for buf, frame in pairs(painted) do
    if frame.review == review then
      M.clear({ buf = buf })
    end
  end
end

return M
