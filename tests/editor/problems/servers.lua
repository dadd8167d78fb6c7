-- Starts the language servers that FUDE_SERVERS describes, as a user's configuration would.
for name, server in pairs(vim.json.decode(vim.env.FUDE_SERVERS)) do
  vim.api.nvim_create_autocmd("FileType", {
    pattern = server.filetypes,
    callback = function(event)
      local root = vim.fs.root(event.buf, server.markers or { ".git" })
      if root and vim.bo[event.buf].buftype == "" then
        vim.lsp.start(vim.tbl_extend("error", server, { name = name, root_dir = root }))
      end
    end,
  })
end
