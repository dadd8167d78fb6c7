-- Messages, questions and the other small things that the host asks of Neovim.
local M = {}

local EXIT_WARNING_MS = 5000

---@param message { text: string, level?: "INFO"|"WARN"|"ERROR" }
function M.notify(message)
  vim.schedule(function()
    local text, level = "fude: " .. message.text, message.level or "INFO"
    -- Neovim's own function comes from its runtime, or from bytecode with no name.
    local source = debug.getinfo(vim.notify, "S").source
    if source:find("^@?vim/") or source:find("^=?%?$") then
      -- On the plain command line, a long or second message would stop the editor at a prompt.
      vim.cmd.redraw()
      local has_no_line = vim.o.cmdheight == 0
      if has_no_line then
        local whole = text
        require("fude.rpc.idle").schedule(function()
          require("fude.paint.toast").show(whole, level)
          vim.cmd.redraw()
        end)
      end
      if
        (has_no_line or level == "INFO" or vim.fn.mode() ~= "n") and vim.fn.strdisplaywidth(text) > vim.v.echospace
      then
        text = vim.fn.printf("%." .. (vim.v.echospace - 1) .. "S…", text)
      end
    end
    vim.notify(text, vim.log.levels[level])
  end)
end

---Neovim leaves the screen right after VimLeavePre, so this waits a while for the message to be read.
---@param text string
function M.warn_on_exit(text)
  if #vim.api.nvim_list_uis() == 0 or vim.v.dying > 0 then
    return vim.api.nvim_echo({ { "fude: " .. text } }, true, {})
  end
  local cmdheight = vim.o.cmdheight
  vim.o.cmdheight = math.max(cmdheight, 2)
  vim.api.nvim_echo({ { "fude: " .. text, "WarningMsg" }, { " Press a key." } }, true, {})
  for _ = 1, EXIT_WARNING_MS / 20 do
    if vim.fn.getchar(1) ~= 0 then
      break
    end
    vim.wait(20, nil, 20, true)
  end
  vim.o.cmdheight = cmdheight
end

---Runs a step that sets off the user's autocommands. Neovim completes it even if one of them fails, and so do we.
---@param step function
---@param ... any
function M.despite_others(step, ...)
  local done, problem = pcall(step, ...)
  -- E325 is raised even after the user has answered the question about a swap file.
  if not done and not tostring(problem):find("E325") then
    local reason = tostring(problem):gsub("^.-%.lua:%d+: ", "", 1):match("[^\n]*")
    M.notify({ text = "Neovim reported: " .. reason, level = "WARN" })
  end
end

---@param win integer
function M.enter(win)
  M.despite_others(vim.api.nvim_set_current_win, win)
end

---Stays where it is if that tab page has closed.
---@param tab integer
function M.enter_tab(tab)
  if tab ~= vim.api.nvim_get_current_tabpage() and vim.api.nvim_tabpage_is_valid(tab) then
    M.despite_others(vim.api.nvim_set_current_tabpage, tab)
  end
end

---@param id integer
---@param prompt fun(answer: fun(value: any))
local function ask(id, prompt)
  local tell, typeahead = require("fude.rpc.host").replier(), require("fude.rpc.typeahead")
  local function answer(value)
    vim.schedule(vim.cmd.redraw)
    tell("answer", { id = id, value = value })
    typeahead.set_asking(false)
  end
  require("fude.rpc.idle").schedule(function()
    typeahead.set_asking(true)
    -- Ctrl-C at the plain prompt raises, and is an answer too.
    if not pcall(prompt, answer) then
      answer(nil)
    end
    typeahead.wait_if_queued()
  end)
end

---@param question { id: integer, prompt: string, items: string[] }
function M.select(question)
  ask(question.id, function(answer)
    -- With no command line on screen, Neovim's own list loses its first line.
    local loses_line = vim.o.cmdheight == 0 and debug.getinfo(vim.ui.select, "S").source:find("vim[/\\]ui%.lua$")
    vim.ui.select(
      question.items,
      { prompt = (loses_line and "\n" or "") .. question.prompt, kind = "fude" },
      function(_, index)
        answer(index and index - 1)
      end
    )
  end)
end

---@type string[]
local names = {}

---Completes the last name of a list with commas.
---@param lead string
---@return string[]
function M.complete_name(lead)
  local before, start = lead:match("^(.*,%s*)(.*)$")
  local matches = vim.tbl_filter(function(name)
    return name:find(start or lead, 1, true) ~= nil
  end, names)
  return vim.tbl_map(function(name)
    return (before or "") .. name
  end, matches)
end

---@param question { id: integer, prompt: string, default?: string, names?: string[] }
function M.input(question)
  names = question.names or {}
  local completion = question.names and "customlist,v:lua.require'fude.paint.ui'.complete_name"
  ask(question.id, function(answer)
    vim.ui.input({ prompt = question.prompt, default = question.default, completion = completion }, answer)
  end)
end

---@param list { title: string, items: vim.quickfix.entry[] }
function M.quickfix(list)
  vim.fn.setqflist({}, " ", list)
  vim.cmd("botright copen")
end

---@param link { url: string }
function M.browse(link)
  local _, problem = vim.ui.open(link.url)
  if problem then
    M.notify({ text = "No browser could be started; open " .. link.url, level = "WARN" })
  end
end

---@param yank { text: string }
---@return boolean has_clipboard
function M.copy(yank)
  vim.fn.setreg('"', yank.text)
  if vim.fn.has("clipboard") == 1 then
    vim.fn.setreg("+", yank.text)
  end
  return vim.fn.has("clipboard") == 1
end

---@param event { name: string, data: table }
function M.announce(event)
  M.despite_others(vim.api.nvim_exec_autocmds, "User", { pattern = event.name, data = event.data, modeline = false })
end

---@param highlights { links: table<string, string> }
function M.link_highlights(highlights)
  local function link()
    for group, target in pairs(highlights.links) do
      vim.api.nvim_set_hl(0, group, { link = target, default = true })
    end
  end
  link()
  vim.api.nvim_create_autocmd(
    "ColorScheme",
    { group = vim.api.nvim_create_augroup("fude.highlights", {}), callback = link }
  )
end

return M
