-- Messages, questions and the other small things that the host asks of Neovim.
local M = {}

---@param message { text: string, level?: "INFO"|"WARN"|"ERROR" }
function M.notify(message)
  vim.schedule(function()
    local text, level = "fude: " .. message.text, message.level or "INFO"
    -- Neovim's own function comes from its runtime, or from bytecode with no name.
    local source = debug.getinfo(vim.notify, "S").source
    if source:find("^@?vim/") or source:find("^=?%?$") then
      -- On the plain command line, a long or second message would stop the editor at a prompt.
      vim.cmd.redraw()
      if (level == "INFO" or vim.fn.mode() ~= "n") and vim.fn.strdisplaywidth(text) > vim.v.echospace then
        text = vim.fn.printf("%." .. (vim.v.echospace - 1) .. "S…", text)
      end
    end
    vim.notify(text, vim.log.levels[level])
  end)
end

---@param id integer
---@param value any
local function reply(id, value)
  vim.schedule(vim.cmd.redraw)
  require("fude.host").tell("answer", { id = id, value = value })
end

---@param question { id: integer, prompt: string, items: string[] }
function M.select(question)
  vim.schedule(function()
    -- Ctrl-C at the plain prompt raises, and is an answer too.
    local asked = pcall(vim.ui.select, question.items, { prompt = question.prompt, kind = "fude" }, function(_, index)
      reply(question.id, index and index - 1)
    end)
    if not asked then
      reply(question.id, nil)
    end
  end)
end

---@param question { id: integer, prompt: string, default?: string }
function M.input(question)
  vim.schedule(function()
    vim.ui.input({ prompt = question.prompt, default = question.default }, function(text)
      reply(question.id, text)
    end)
  end)
end

---@param list { title: string, items: vim.quickfix.entry[] }
function M.quickfix(list)
  vim.fn.setqflist({}, " ", list)
  vim.cmd("botright copen")
end

---@param url string
function M.browse(url)
  local _, problem = vim.ui.open(url)
  if problem then
    M.notify({ text = "No browser could be started; open " .. url, level = "WARN" })
  end
end

---@param text string
function M.copy(text)
  vim.fn.setreg('"', text)
  if vim.fn.has("clipboard") == 1 then
    vim.fn.setreg("+", text)
  end
end

---@param event { name: string, data: table }
function M.announce(event)
  vim.api.nvim_exec_autocmds("User", { pattern = event.name, data = event.data, modeline = false })
end

---@param links table<string, string>
function M.link_highlights(links)
  local function link()
    for group, target in pairs(links) do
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
