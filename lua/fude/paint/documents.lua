-- Opens and edits files, and the read-only versions of them that come from git.
local api = vim.api
local ui = require("fude.paint.ui")

local M = {}

---@class fude.Document
---@field name string a file's path, or a fude:// name
---@field lines? string[] given for a fude:// name
---@field syntaxOf? string the file name that decides its highlighting

local virtual = {} ---@type table<integer, table<string, true>> the reviews that use each fude:// buffer
local replaced = {} ---@type table<integer, integer> what each window showed before a fude:// buffer

---@param buf integer
---@param document fude.Document
local function fill(buf, document)
  local bo = vim.bo[buf]
  if not virtual[buf] then
    require("fude.paint.reread").survive(buf)
  end
  virtual[buf], vim.b[buf].fude_document = virtual[buf] or {}, true
  bo.buftype, bo.bufhidden, bo.swapfile, bo.modeline, bo.undolevels, bo.modifiable =
    "nofile", "hide", false, false, -1, true
  vim.b[buf].fude_fill = function()
    api.nvim_buf_set_lines(buf, 0, -1, false, document.lines)
  end
  -- Quickfix entries already have their lines in this text, and would be pushed down by it.
  vim.cmd(("lockmarks lua vim.b[%d].fude_fill()"):format(buf))
  vim.b[buf].fude_fill = nil
  bo.modifiable = false
  pcall(function()
    bo.filetype = document.syntaxOf and vim.filetype.match({ filename = document.syntaxOf, buf = buf }) or ""
  end)
end

---@param buf integer
---@param review? string
local function add_user(buf, review)
  if review then
    virtual[buf][review] = true
  end
end

---@param document fude.Document
---@param review? string a fude:// buffer is wiped when its last review ends
---@return integer
function M.buffer(document, review)
  if not document.lines then
    local short = vim.fn.fnamemodify(document.name, ":.")
    local buf = vim.fn.bufadd(short:find("^[%w.]") and short or document.name)
    vim.bo[buf].buflisted = true
    return buf
  end
  local buf = vim.iter(api.nvim_list_bufs()):find(function(one)
    return api.nvim_buf_get_name(one) == document.name
  end)
  if not buf then
    buf = api.nvim_create_buf(false, true)
    api.nvim_buf_set_name(buf, document.name)
  end
  if not vim.deep_equal(api.nvim_buf_get_lines(buf, 0, -1, false), document.lines) or not virtual[buf] then
    fill(buf, document)
  end
  add_user(buf, review)
  return buf
end

---Fills a fude:// buffer that was reached by name, as from the quickfix list.
---@param event { buf: integer, match: string }
function M.read(event)
  if vim.b[event.buf].fude_live or event.match:find("^fude://changes") then
    return
  end
  require("fude.rpc.host").ask("document", event.match, function(document)
    if api.nvim_buf_is_valid(event.buf) then
      local entry = vim.fn.getqflist()[vim.fn.getqflist({ idx = 0 }).idx]
      fill(event.buf, document)
      add_user(event.buf, require("fude.rpc.state").here().review)
      -- The jump came before the lines did.
      if entry and entry.bufnr == event.buf and entry.lnum > 0 then
        M.go({ win = vim.fn.bufwinid(event.buf), buf = event.buf, line = entry.lnum, col = math.max(0, entry.col - 1) })
      end
      require("fude.rpc.context").report()
    end
  end)
end

---@param place { win: integer, buf: integer, line: integer, col?: integer }
function M.go(place)
  if api.nvim_win_is_valid(place.win) and api.nvim_win_get_buf(place.win) == place.buf then
    vim.fn.win_execute(place.win, "keepjumps normal! " .. place.line .. "G^zvzz")
    if place.col then
      vim.fn.win_execute(place.win, ("call cursor(0, %d)"):format(place.col + 1))
    end
    require("fude.rpc.host").tell("view")
  end
end

---Gives a window that we opened for reading the keys that all of ours have.
---@param win integer
function M.close_with_q(win)
  local buf = api.nvim_win_get_buf(win)
  vim.w[win].fude_closes_with_q = true
  vim.keymap.set("n", "q", function()
    return vim.w.fude_closes_with_q and "<Cmd>quit<CR>" or "q"
  end, { buffer = buf, desc = "Close", nowait = true, expr = true })
  vim.keymap.set("n", "g?", function()
    ui.notify({ text = "q closes this window." })
  end, { buffer = buf, desc = "List the keys" })
end

---@class fude.Place
---@field tab integer
---@field review? string
---@field document fude.Document
---@field line? integer
---@field stay? boolean the cursor stays in its window
---@field in_new_tab? boolean
---@field keys? table[] the review's keys, for a document that will get marks

---Shows a buffer in the tab page's main window. One of ours is wiped when its review ends.
---@param buf integer
---@param place fude.Place|{ tab: integer, review: string }
function M.show(buf, place)
  if vim.b[buf].fude_document then
    virtual[buf] = virtual[buf] or {}
    add_user(buf, place.review)
  end
  local origin = api.nvim_get_current_win()
  ui.enter_tab(place.tab)
  local tab, win = api.nvim_get_current_tabpage(), require("fude.rpc.context").code_window()
  if place.in_new_tab or not win then
    vim.cmd(place.in_new_tab and "tabnew" or "botright vnew")
    vim.bo.bufhidden, win = "wipe", api.nvim_get_current_win()
    require("fude.paint.restore").balance()
  end
  ui.enter(win)
  local before = api.nvim_get_current_buf()
  if virtual[buf] and not virtual[before] then
    replaced[win] = before
  end
  vim.cmd("normal! m'")
  if buf ~= before then
    -- :hide, because with 'nohidden' an unsaved buffer would refuse to leave.
    ui.despite_others(vim.cmd, "hide buffer " .. buf)
  end
  if place.in_new_tab then
    M.close_with_q(win)
  end
  if place.line then
    M.go({ win = win, buf = buf, line = place.line })
  end
  if place.stay and api.nvim_win_is_valid(origin) then
    -- The host sees only the current tab page's windows.
    if api.nvim_win_get_tabpage(origin) ~= tab then
      require("fude.rpc.host").tell("view")
    end
    ui.enter(origin)
  end
  require("fude.rpc.host").tell("view")
end

---@param place fude.Place
function M.open(place)
  local buf = M.buffer(place.document, place.review)
  M.show(buf, place)
  if place.keys and require("fude.paint.review").is_running(place.review) then
    require("fude.paint.marks").expect({ review = place.review, buf = buf, keys = place.keys })
  end
end

---Gives a window the file that it showed before a buffer of ours, or else an empty one.
---@param win integer
function M.go_back(win)
  if api.nvim_win_is_valid(win) then
    api.nvim_win_call(win, function()
      local is_there = replaced[win] and api.nvim_buf_is_valid(replaced[win])
      ui.despite_others(vim.cmd, is_there and "buffer " .. replaced[win] or "enew")
    end)
    require("fude.rpc.host").tell("view")
  end
end

---:bdelete closes the file's window when ours are beside it, and ours cannot show files.
function M.keep_a_window()
  local only_ours = vim.iter(api.nvim_tabpage_list_wins(0)):all(function(win)
    return vim.wo[win].winfixbuf or api.nvim_win_get_config(win).relative ~= ""
  end)
  if only_ours then
    require("fude.paint.restore").add_file_window()
  end
end

---@param wanted { folder: string } its working directory
---@return integer tab
function M.new_tab(wanted)
  vim.cmd("tabnew | setlocal bufhidden=wipe | tcd .")
  vim.fn.chdir(wanted.folder)
  require("fude.rpc.host").tell("view")
  return api.nvim_get_current_tabpage()
end

---Replaces lines as one undo step, unless the buffer has changed since `tick`.
---@param change { buf: integer, tick: integer, edits: { from: integer, to: integer, lines: string[] }[] } last first
---@return boolean applied
function M.edit(change)
  if not api.nvim_buf_is_loaded(change.buf) or api.nvim_buf_get_changedtick(change.buf) ~= change.tick then
    return false
  end
  api.nvim_buf_call(change.buf, function()
    -- Setting 'undolevels' closes the undo step.
    vim.bo.undolevels = vim.bo.undolevels
    for _, edit in ipairs(change.edits) do
      api.nvim_buf_set_lines(0, edit.from, edit.to, true, edit.lines)
    end
    vim.bo.undolevels = vim.bo.undolevels
  end)
  require("fude.rpc.context").report()
  return true
end

---@return string[]
function M.unsaved()
  return vim.tbl_map(
    api.nvim_buf_get_name,
    vim.tbl_filter(function(buf)
      return vim.bo[buf].modified and vim.bo[buf].buftype == ""
    end, api.nvim_list_bufs())
  )
end

---Whether a buffer is empty though its file is there, as when git has created that since.
---@param buf integer
---@return boolean
local function awaits_file(buf)
  return vim.bo[buf].buftype == ""
    and api.nvim_buf_line_count(buf) == 1
    and api.nvim_buf_get_lines(buf, 0, 1, true)[1] == ""
    and vim.fn.filereadable(api.nvim_buf_get_name(buf)) == 1
end

---After git changed files on disk.
function M.reread()
  local autoread = vim.go.autoread
  vim.go.autoread = true
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if api.nvim_buf_is_loaded(buf) and not vim.bo[buf].modified then
      -- For a new file :checktime stops at a question, W13, whatever 'autoread' says.
      if awaits_file(buf) then
        api.nvim_buf_call(buf, function()
          vim.cmd("silent! edit")
        end)
      end
      vim.cmd("silent! checktime " .. buf)
    end
  end
  vim.go.autoread = autoread
  require("fude.rpc.context").report()
end

---While a single commit is checked out, a file that it lacks is no news, whenever Neovim happens to look.
---@param tree { root: string, is_detached: boolean }
function M.set_detached(tree)
  local group = api.nvim_create_augroup("fude.detached." .. tree.root, {})
  if tree.is_detached then
    api.nvim_create_autocmd("FileChangedShell", {
      group = group,
      callback = function(event)
        local name = vim.fs.normalize(vim.fn.resolve(api.nvim_buf_get_name(event.buf)))
        local is_expected = vim.v.fcs_reason == "deleted" and vim.startswith(name, vim.fs.normalize(tree.root) .. "/")
        -- With any handler, Neovim says nothing unless one asks.
        if not is_expected and vim.v.fcs_choice == "" then
          vim.v.fcs_choice = "ask"
        end
      end,
    })
  end
end

---@param win integer
local function show_nothing(win)
  local empty = api.nvim_create_buf(true, false)
  vim.bo[empty].bufhidden = "wipe"
  api.nvim_win_set_buf(win, empty)
end

---Wipes a buffer, also from a window that Neovim will not close, such as the only one under a float.
---@param buf integer
function M.delete(buf)
  pcall(api.nvim_buf_delete, buf, { force = true })
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    pcall(show_nothing, win)
  end
  pcall(api.nvim_buf_delete, buf, { force = true })
end

---Wipes the fude:// buffers that no other review uses.
---@param review string
---@param is_last boolean
---@param keep_tab? integer a tab page that must not close with its last buffer
function M.wipe(review, is_last, keep_tab)
  local unused = {}
  for buf, reviews in pairs(virtual) do
    local was_used = reviews[review]
    reviews[review] = nil
    unused[buf] = (is_last or (was_used and not next(reviews))) or nil
  end
  for win, buf in pairs(replaced) do
    if not api.nvim_win_is_valid(win) or not api.nvim_buf_is_valid(buf) then
      replaced[win] = nil
    elseif unused[api.nvim_win_get_buf(win)] then
      api.nvim_win_set_buf(win, buf)
    end
  end
  local kept = keep_tab and api.nvim_tabpage_is_valid(keep_tab) and api.nvim_tabpage_list_wins(keep_tab) or {}
  kept = vim.tbl_filter(function(win)
    return not vim.wo[win].winfixbuf and api.nvim_win_get_config(win).relative == ""
  end, kept)
  local all_go = vim.iter(kept):all(function(win)
    return unused[api.nvim_win_get_buf(win)]
  end)
  if kept[1] and all_go then
    show_nothing(kept[1])
  end
  for buf in pairs(unused) do
    virtual[buf] = nil
    M.delete(buf)
  end
  replaced = is_last and {} or replaced
end

return M
