local M = {}

function M.reply_to_comment()
  require("fude.host").run("Reply")
end

return M
