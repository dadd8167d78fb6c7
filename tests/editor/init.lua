-- Records what the plugin says and asks, as a notification or picker plugin would receive it.
vim.opt.runtimepath:prepend(vim.env.FUDE_ROOT)
vim.o.shortmess, vim.o.ruler, vim.o.showcmd, vim.o.statusline = "filnxtToOFIW", false, false, "%t"

local record = { messages = {}, events = {}, questions = {}, opened = {} }
_G.record = record

if not vim.env.FUDE_PLAIN_UI then
  vim.notify = function(text)
    table.insert(record.messages, text)
  end
  vim.ui.select = function(items, opts, callback)
    table.insert(record.questions, { prompt = opts.prompt, items = items, callback = callback })
  end
  vim.ui.input = function(opts, callback)
    table.insert(record.questions, { prompt = opts.prompt, items = {}, callback = callback })
  end
end
vim.ui.open = function(url)
  table.insert(record.opened, url)
end
vim.api.nvim_create_autocmd("User", {
  pattern = "Fude*",
  callback = function(event)
    table.insert(record.events, event.match)
  end,
})
