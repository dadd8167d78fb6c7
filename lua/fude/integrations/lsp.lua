-- Loads files, asks their language servers and reports what those do. The host decides what, and how long to wait.
local api = vim.api
local copies = require("fude.integrations.lsp_copies")
local hidden = require("fude.integrations.hidden_files")
local host = require("fude.rpc.host")

local M = {}

---The questions that are answered with places, and the title of a list of those.
local TITLES = {
  definition = "Definitions",
  references = "References",
  typeDefinition = "Type definitions",
  implementation = "Implementations",
}
local METHODS = vim.tbl_map(function(what)
  return "textDocument/" .. what
end, { "hover", "diagnostic", unpack(vim.tbl_keys(TITLES)) })

local undiagnosed = {} ---@type table<integer, true> by buffer
local is_report_due = false
local pending = {} ---@type table<integer, { client: integer, request?: integer }> by the host's number for it

---Calls a client's method. Neovim 0.10 takes no `self`.
---@param client vim.lsp.Client
---@param method string
---@param ... any
---@return any ...
function M.call(client, method, ...)
  if vim.fn.has("nvim-0.11") == 1 then
    return client[method](client, ...)
  end
  return client[method](...)
end

---@return { clients: table[], is_starting: boolean, undiagnosed: integer[] }
local function describe()
  local clients = vim.lsp.get_clients()
  return {
    is_starting = #vim.lsp.get_clients({ _uninitialized = true }) > #clients,
    undiagnosed = vim.tbl_keys(undiagnosed),
    clients = vim.tbl_map(function(client)
      return {
        id = client.id,
        name = client.name,
        encoding = client.offset_encoding,
        buffers = vim.tbl_keys(client.attached_buffers),
        root = client.root_dir,
        is_copy = copies.running[client.id] == true,
        methods = vim.tbl_filter(function(method)
          return #vim.lsp.get_clients({ id = client.id, method = method }) > 0
        end, METHODS),
        is_busy = next(client.progress.pending) ~= nil,
      }
    end, clients),
  }
end

---The state follows the event, and one report does for a burst of them.
function M.report()
  if not is_report_due then
    is_report_due = true
    vim.schedule(function()
      is_report_due = false
      host.tell("lsp", { state = describe() })
    end)
  end
end

---Gives the clients' state, and reports each change to it until the last review ends.
---@return { clients: table[], is_starting: boolean, undiagnosed: integer[] }
function M.watch()
  local group = api.nvim_create_augroup("fude.lsp", {})
  api.nvim_create_autocmd({ "LspAttach", "LspDetach" }, { group = group, callback = M.report })
  api.nvim_create_autocmd("LspProgress", { group = group, pattern = { "begin", "end" }, callback = M.report })
  api.nvim_create_autocmd({ "DiagnosticChanged", "BufUnload" }, {
    group = group,
    callback = function(event)
      if undiagnosed[event.buf] then
        undiagnosed[event.buf] = nil
        M.report()
      end
    end,
  })
  return describe()
end

---@param file { name: string, holder: string }
---@return { buf: integer, lines: string[] }
function M.load(file)
  local is_fresh = vim.fn.bufloaded(file.name) == 0
  local loaded = hidden.load(file.name, file.holder)
  undiagnosed[loaded.buf] = is_fresh or undiagnosed[loaded.buf]
  return loaded
end

---@param pair { client: integer, buf: integer }
---@return string? id what the client calls the buffer's language
function M.language(pair)
  local client = vim.lsp.get_client_by_id(pair.client)
  return client and client.get_language_id(pair.buf, vim.bo[pair.buf].filetype)
end

---Closes the files that the user has not opened since.
---@param files { holder: string }
function M.unload(files)
  hidden.unload(files.holder)
end

function M.stop()
  copies.stop_all()
  api.nvim_create_augroup("fude.lsp", {})
  hidden.unload()
end

---The reply comes as a message.
---@param question { id: integer, client: integer, subject: integer|string, method: string, params: table }
function M.request(question)
  local id, client, tell = question.id, vim.lsp.get_client_by_id(question.client), host.replier()
  local open, is_sent = { client = question.client }, false
  ---@param problem? lsp.ResponseError
  ---@param result? any
  local function on_reply(problem, result)
    if pending[id] == open then
      pending[id] = nil
      local reply = { id = id, result = result, code = (problem or {}).code, message = (problem or {}).message }
      tell("lsp", { reply = reply, state = describe() })
    end
  end
  -- A server that runs inside Neovim may answer before the call returns.
  pending[id] = open
  local buf = type(question.subject) == "number" and question.subject or nil
  if client and (not buf or api.nvim_buf_is_loaded(buf)) then
    local uri = buf and vim.uri_from_bufnr(buf) or question.subject
    local params = vim.tbl_extend("force", question.params, { textDocument = { uri = uri } })
    is_sent, open.request = M.call(client, "request", question.method, params, on_reply, buf)
  end
  if not is_sent then
    on_reply({ code = 0, message = "it has stopped" })
  end
end

---@param question { id: integer }
function M.cancel(question)
  local open = pending[question.id]
  local client = open and open.request and vim.lsp.get_client_by_id(open.client)
  pending[question.id] = nil
  if client then
    M.call(client, "cancel_request", open.request)
  end
end

---@alias fude.LspAnswer { value: table, encoding: string }

---@param answers fude.LspAnswer[]
local function show_hover(answers)
  local lines = {}
  for _, answer in ipairs(answers) do
    vim.list_extend(lines, #lines > 0 and { "---" } or {})
    vim.list_extend(lines, vim.lsp.util.convert_input_to_markdown_lines(answer.value.contents))
  end
  vim.lsp.util.open_floating_preview(lines, "markdown", { focus_id = "textDocument/hover" })
end

---@param answers fude.LspAnswer[]
---@param what string
local function show_places(answers, what)
  local items, seen = {}, {}
  for _, answer in ipairs(answers) do
    local places = vim.islist(answer.value) and answer.value or { answer.value }
    for _, item in ipairs(vim.lsp.util.locations_to_items(places, answer.encoding)) do
      -- Lua's server gives both the name and the value of `M.f = function`, which is one place to go.
      local key = ("%s:%d:%d"):format(item.filename, item.lnum, what == "references" and item.col or 0)
      items[#items + 1] = not seen[key] and item or nil
      seen[key] = true
    end
  end
  -- A hover closes only when the cursor moves in its buffer, so it would stay over the list.
  pcall(vim.api.nvim_win_close, vim.b.lsp_floating_preview, true)
  -- As in Neovim, references are listed even if there is only one.
  if #items == 1 and what ~= "references" then
    local first = answers[1]
    if vim.wo.winfixbuf then
      require("fude.paint.ui").enter(require("fude.rpc.context").code_window() or 0)
    end
    vim.lsp.util.show_document(first.value[1] or first.value, first.encoding, { focus = true })
  else
    require("fude.paint.ui").quickfix({ title = TITLES[what], items = items })
  end
end

---@param found { what: string, answers: fude.LspAnswer[], cursor: { win: integer, line: integer, col: integer } }
function M.show(found)
  local cursor = found.cursor
  if
    api.nvim_get_current_win() == cursor.win and vim.deep_equal(api.nvim_win_get_cursor(0), { cursor.line, cursor.col })
  then
    (found.what == "hover" and show_hover or show_places)(found.answers, found.what)
  end
end

return M
