local M = {}

function M.next_file()
  require("fude.host").run("NextFile")
end

function M.prev_file()
  require("fude.host").run("PrevFile")
end

return M
