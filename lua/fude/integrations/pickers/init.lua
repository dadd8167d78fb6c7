-- Shows a list from the host in the user's picker.
local host = require("fude.rpc.host")

local M = {}

---@class fude.Picker
---@field title string
---@field items { index: integer, text: string, chunks: fude.Chunk[] }[]
---@field choose fun(index: integer)
---@field preview fun(index: integer, buf: integer)
---@field toggle? fun(index: integer, done: fun()) `items` is up to date when `done` runs

---@param frame { title: string, items: table[], modes: string[], toggles: boolean }
---@return boolean shown false when none of `modes` is installed
function M.open(frame)
  local mode = vim.iter(frame.modes):find(function(name)
    return (pcall(require, name))
  end)
  if not mode then
    return false
  end
  local previewing = {} ---@type table<integer, integer> the item last asked for, by buffer
  local picker = { title = frame.title, items = frame.items }
  function picker.choose(index)
    host.ask("choose", index, function() end)
  end
  function picker.preview(index, buf)
    previewing[buf] = index
    host.ask("preview", index, function(rows)
      if previewing[buf] == index and vim.api.nvim_buf_is_valid(buf) then
        require("fude.paint.pane").splice(buf, { from = 0, to = -1, lines = rows })
      end
    end)
  end
  picker.toggle = frame.toggles
      and function(index, done)
        host.ask("toggle", index, function(item)
          picker.items[index].text, picker.items[index].chunks = item.text, item.chunks
          done()
        end)
      end
    or nil
  require("fude.rpc.idle").schedule(function()
    require("fude.integrations.pickers." .. mode:gsub("-", "_"))(picker)
  end)
  return true
end

return M
