-- A user who does something that makes sense, or nearly, wherever the cursor happens to be.
-- Every text that they type is one numbered word, and they note what they meant to happen to it.
local api, record = vim.api, _G.record

local user = {
  typed = {},
  sent = {},
  given_up = {},
  may_repeat = {},
  verdicts = 0,
  resolves = 0,
  checkouts = 0,
  orphans = 0,
  has_edited = false,
}
_G.user = user

local steps_taken, closed_at, checked_out_at = 0, -math.huge, -math.huge
local closed = {} -- the words in each surface's inputs when it closed, in order

-- In a file, so that it can be read after Neovim has died.
local function tell(line)
  vim.fn.writefile(vim.split(line, "\n"), vim.env.HOME .. "/story", "aS")
end

local function words_of(text)
  local words = {}
  for word in text:gmatch("word%d+") do
    words[word] = true
  end
  return words
end

local function words_in(buf)
  return words_of(table.concat(api.nvim_buf_get_lines(buf, 0, -1, false), "\n"))
end

local function add(set, words)
  for word in pairs(words) do
    set[word] = true
  end
  return set
end

local function words_on_surface(of, only_inputs)
  local words, surface = {}, api.nvim_buf_get_name(of or 0):match("^fude://[%w.]+/")
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if vim.startswith(api.nvim_buf_get_name(buf), surface) and (vim.b[buf].fude_composer or not only_inputs) then
      add(words, words_in(buf))
    end
  end
  return words
end

api.nvim_create_autocmd("BufUnload", {
  pattern = "fude://*",
  callback = function(event)
    if vim.b[event.buf].fude_composer then
      table.insert(closed, words_on_surface(event.buf, true))
    end
  end,
})

local function keys(text)
  return function()
    return text
  end
end

local function command(text)
  return keys(":" .. text .. "<CR>")
end

local function type_word()
  local word = "word" .. (#user.typed + 1)
  table.insert(user.typed, word)
  return "GA " .. word .. "<Esc>"
end

local function sending(text)
  return function()
    add(user.sent, api.nvim_buf_get_name(0):find("description") and words_on_surface() or words_in(0))
    local title = api.nvim_win_get_config(0).title
    user.verdicts = user.verdicts + (title and title[1][1]:find("summary") and 1 or 0)
    return text
  end
end

local function resolving(text)
  return function()
    user.resolves = user.resolves + 1
    return text
  end
end

-- Which draft a row stands for is the product's to know; any that the window shows may go.
local function send_draft()
  add(user.sent, words_on_surface())
  return "s"
end

local function undo()
  local before = words_in(0)
  vim.cmd("silent undo")
  for word in pairs(before) do
    user.given_up[word] = user.given_up[word] or not words_in(0)[word] or nil
    -- A text that is changed just after it was sent stays whole, and sending that again is the user's choice.
    user.may_repeat[word] = user.may_repeat[word] or (user.sent[word] and words_in(0)[word])
  end
  return ""
end

local function plain_windows(tab)
  return #vim.tbl_filter(function(win)
    return api.nvim_win_get_config(win).relative == ""
  end, api.nvim_tabpage_list_wins(tab))
end

local function is_in_float()
  return api.nvim_win_get_config(0).relative ~= ""
end

local function has_floats()
  return plain_windows(0) < #api.nvim_tabpage_list_wins(0)
end

-- Neovim's own refusals are not what is being looked for.
local function when(holds, step)
  return function()
    return holds() and step() or ""
  end
end

local function is_saved()
  return not vim.bo.modified
end

local function can_close()
  return is_saved() and (is_in_float() or plain_windows(0) > 1 or (vim.fn.tabpagenr("$") > 1 and not has_floats()))
end

local function is_file()
  return vim.bo.buftype == "" and vim.fn.filereadable(vim.fn.expand("%")) == 1
end

local function edit_file()
  user.has_edited = true
  return "ggOmine<Esc>"
end

local function open_file(name)
  return when(function()
    return not vim.wo.winfixbuf and is_saved()
  end, function()
    return ":e " .. vim.env.FUDE_CLONE .. "/" .. name .. "<CR>"
  end)
end

local ANYWHERE = {
  { 2, when(function()
    return is_saved() and (vim.bo.buftype ~= "" or is_file())
  end, command("e")) },
  { 1, when(function()
    return is_saved() and (is_in_float() or not has_floats())
  end, command("bd")) },
  { 2, when(can_close, command("q")) },
  { 1, when(function()
    return not is_in_float()
  end, command("silent only")) },
  { 2, command("silent! wall") },
  { 1, command("tabnew") },
  { 1, keys("gt") },
  { 1, when(function()
    return vim.fn.tabpagenr("$") > 1 and is_saved()
  end, command("tabclose")) },
  { 2, keys("<C-w>w") },
  { 1, keys(":<C-f>") },
  { 1, command("FudeReviewStart") },
  { 0.5, command("FudeReviewStop") },
  { 1, command("FudeReviewReload") },
  { 1, command("FudeReviewPanel") },
  { 2, command("FudeReviewListComments") },
  { 1, command("FudeReviewScopeNext") },
  { 1, command("FudeReviewNextFile") },
  { 2, command("FudeReviewChanges") },
  { 1.5, command("FudeReviewInbox") },
  { 1.5, command("FudeReviewCheckout") },
  { 1, command("FudeReviewScope") },
}

local STEPS = {
  cmdwin = { { 3, command("q") }, { 1, command("FudeReviewDiff") }, { 1, keys("k") } },
  file = {
    { 10, keys("10G:FudeReviewComment<CR>") },
    { 2, keys("20G:FudeReviewSuggest<CR>") },
    { 2, command("FudeReviewComment!") },
    { 6, keys("20G:FudeReviewReply<CR>") },
    { 2, resolving("20G:FudeReviewResolve<CR>") },
    { 4, when(function()
      return vim.fn.maparg("]c", "n") ~= ""
    end, keys("]c]c")) },
    { 3, command("FudeReviewSubmit") },
    { 4, command("FudeReviewDiff") },
    { 1, command("FudeReviewInline") },
    { 1, command("FudeReviewToggleCommentStyle") },
    { 1, command("FudeReviewOverview") },
    { 1, command("FudeReviewOutbox") },
    { 1, command("FudeReviewViewed") },
    { 1, command("FudeReviewNextChange") },
    { 1, command("FudeReviewRead") },
    { 1, command("FudeReviewNext") },
    { 2, command("FudeEditPR") },
    { 1, when(function()
      return plain_windows(0) < 4 and not is_in_float()
    end, command("vsplit")) },
    { 3, open_file("a.txt") },
    { 1, when(is_file, keys("ggOoops<Esc>u")) },
    { 0.3, when(is_file, edit_file) },
  },
  changes = {
    { 6, keys("]h") },
    { 6, keys("]hc") },
    { 4, keys("]cr") },
    { 1, resolving("]cx") },
    { 4, keys("d") },
    { 1, keys("D") },
    { 2, keys("u") },
    { 3, keys("jza") },
    { 1, keys("zi") },
    { 1, keys("|") },
    { 1, keys("go") },
    { 1, keys("gs") },
    { 1, keys("gp") },
    { 1, keys("gw") },
    { 1, keys("gb") },
    -- Most who come from the inbox soon want the files.
    { 25, when(function()
      return vim.fn.search("gb check out", "nw") > 0
    end, keys("gb")) },
    { 1, keys("zf") },
    { 1, keys("G") },
    { 1, keys("K") },
    { 1, keys("&") },
    { 2, keys("]f") },
    { 1, keys("[f") },
    { 1, keys("gd") },
    { 1, keys("zO") },
    { 1, keys("ggVGd") },
    { 1, keys("R") },
    { 1, keys("S") },
    { 0.5, keys("gS") },
    { 0.5, keys("]hX") },
    { 0.5, keys("U") },
    { 0.5, keys("]ha") },
    { 1, keys("g?") },
    { 1, command("FudeReviewDiff") },
    { 4, keys("<CR>") },
    { 2, keys("q") },
  },
  input = {
    { 30, type_word },
    { 8, sending("<CR>") },
    { 3, sending(":w<CR>") },
    { 1, sending(":x<CR>") },
    { 1, sending("ZZ") },
    { 2, sending("<F2>") },
    { 5, keys("q") },
    { 2, when(function()
      return vim.fn.maparg("<Tab>", "n", false, true).buffer == 1
    end, keys("<Tab>")) },
    { 2, undo },
  },
  comments = {
    { 12, keys("r") },
    { 4, keys("j") },
    { 2, keys("G") },
    { 3, send_draft },
    { 2, resolving("x") },
    { 2, keys("e") },
    { 1, keys("d") },
    { 2, keys("<CR>") },
    { 1, keys("g?") },
    { 6, keys("q") },
  },
  inbox = { { 8, keys("<CR>") }, { 1, keys("R") }, { 1, keys("j") }, { 2, keys("q") } },
  other = { { 4, keys("j") }, { 4, keys("<CR>") }, { 1, keys("g?") }, { 10, keys("q") } },
}

local function place()
  local name = api.nvim_buf_get_name(0)
  if vim.fn.getcmdwintype() ~= "" then
    return "cmdwin"
  elseif vim.b.fude_composer then
    return "input"
  elseif name:find("^fude://changes") then
    return "changes"
  elseif name:find("^fude://inbox") then
    return "inbox"
  elseif name:find("^fude://viewer") or name:find("^fude://comments") then
    return "comments"
  end
  return name:find("^fude://") and not vim.b.fude_document and "other" or "file"
end

vim.keymap.set("n", "<F2>", ":w<CR>:w<CR>")

---Takes one step. `roll` is from 0 to 1.
function user.step(roll)
  local where = place()
  -- Most of a run should be inside a review.
  if where == "file" and not require("fude").is_active() and roll < 0.3 then
    return api.nvim_feedkeys(vim.keycode(vim.g.start_keys), "it", false)
  end
  local steps = vim.list_extend(vim.list_slice(STEPS[where]), where == "cmdwin" and {} or ANYWHERE)
  local left = roll * vim.iter(steps):fold(0, function(sum, step)
    return sum + step[1]
  end)
  for _, step in ipairs(steps) do
    left = left - step[1]
    if left < 0 then
      local typed = step[2]()
      steps_taken = steps_taken + 1
      closed_at = (typed:find("^:q<") or typed:find("^:bd") or typed:find("tabclose")) and steps_taken or closed_at
      tell(vim.fn.bufname():gsub(".*/(.*/)", "%1") .. "  " .. typed)
      return api.nvim_feedkeys(vim.keycode(typed), "it", false)
    end
  end
end

local note = vim.notify
vim.notify = function(text)
  checked_out_at = text:find("^Checking out") and steps_taken or checked_out_at
  -- The news of a tab page that the user closed may come some steps later.
  if text:find("stopped with its tab page") and closed_at + 6 < checked_out_at then
    user.orphans = user.orphans + 1
  end
  tell("    " .. text)
  note(text)
end

local select = vim.ui.select
vim.ui.select = function(items, options, callback)
  select(items, options, callback)
  local words = {}
  -- A question about unsent text quotes it.
  local quoted = next(words_of(options.prompt:gsub("word%d*…", "")))
  for _, text in ipairs(closed) do
    add(words, text[quoted] and text or {})
  end
  -- Dropping and deleting ask about a row of a list.
  for _, buf in ipairs(options.prompt:find("^D") and api.nvim_list_bufs() or {}) do
    add(words, words_in(buf))
  end
  record.questions[#record.questions].words = words
end

---Answers the oldest question. Without a `roll`, by keeping what can be kept and doing nothing else.
function user.answer(roll)
  local question = table.remove(record.questions, 1)
  if not question then
    return
  end
  local is_about_text = vim.startswith(question.prompt, "Your text is not sent")
  local index = roll and math.floor(roll * (#question.items + 1)) + 1 or (is_about_text and 1 or 0)
  local item = question.items[index]
  if item == "Discard" or item == "Drop" or item == "Delete" then
    add(user.given_up, question.words)
  end
  user.checkouts = user.checkouts + (item and question.prompt:find("^Open #") and item:find("here") and 1 or 0)
  tell(question.prompt .. " -> " .. tostring(item))
  question.callback(item, item and index)
end

local function floats()
  return vim.tbl_filter(function(win)
    return api.nvim_win_get_config(win).relative ~= ""
  end, api.nvim_list_wins())
end

function user.close()
  if vim.fn.getcmdwintype() ~= "" then
    vim.cmd.quit()
  elseif floats()[1] then
    -- From inside, as a person would: Neovim can crash when floats are closed from another tab page.
    local win = floats()[1]
    pcall(api.nvim_set_current_tabpage, api.nvim_win_get_tabpage(win))
    pcall(api.nvim_win_close, win, true)
  end
end

function user.is_clear()
  return vim.fn.getcmdwintype() == "" and #floats() == 0
end

local function count(name)
  return #vim.tbl_filter(function(event)
    return event == name
  end, record.events)
end

local function said_since(at, text)
  return vim.iter(vim.list_slice(record.messages, at + 1)):any(function(line)
    return line:find(text) ~= nil
  end)
end

local asked_at
---True once a review runs and has caught up with everything before.
function user.start()
  if not require("fude").is_active() then
    asked_at = nil
    vim.cmd("FudeReviewStart 1")
  elseif asked_at and said_since(asked_at, "Reloaded") then
    return true
  elseif not asked_at or said_since(asked_at, "died") or said_since(asked_at, "No review") then
    asked_at = #record.messages
    vim.cmd("FudeReviewReload")
  end
  return false
end

function user.is_sent()
  for _, file in ipairs(vim.fn.glob(vim.env.XDG_STATE_HOME .. "/fude/*/*/outbox/*.json", true, true)) do
    local entry = vim.json.decode(table.concat(vim.fn.readfile(file)))
    if not (entry.delivered or entry.refusal) then
      return false
    end
  end
  return true
end

local stops
function user.stop()
  stops = stops or count("FudeStopped")
  -- A worktree or the inbox may have left a review in another tab page.
  local running = require("fude.rpc.state").status.resume[1]
  if running and api.nvim_tabpage_is_valid(running.tab) then
    api.nvim_set_current_tabpage(running.tab)
    vim.cmd("FudeReviewStop")
  end
  return count("FudeStopped") > stops and not running
end

function user.notes()
  return {
    typed = user.typed,
    sent = vim.tbl_keys(user.sent),
    given_up = vim.tbl_keys(user.given_up),
    may_repeat = vim.tbl_keys(user.may_repeat),
    verdicts = user.verdicts,
    resolves = user.resolves,
    has_edited = user.has_edited,
    checkouts = user.checkouts,
  }
end
