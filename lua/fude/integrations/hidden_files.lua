-- Files that are loaded out of sight, because loading a file is what starts its language server.
local api = vim.api

local M = {}

---@type table<integer, { holders: table<string, true>, existed: boolean, swapfile: boolean, modeline: boolean }>
local hidden = {}

---@param buf integer
local function give_back(buf)
  local before = hidden[buf]
  hidden[buf] = nil
  if before and api.nvim_buf_is_valid(buf) then
    vim.bo[buf].swapfile, vim.bo[buf].modeline = before.swapfile, before.modeline
  end
end

---@param name string
---@param holder string
---@return { buf: integer, lines: string[] }
function M.load(name, holder)
  local existed = vim.fn.bufexists(name) == 1
  local buf = vim.fn.bufadd(name)
  if not api.nvim_buf_is_loaded(buf) then
    local bo = vim.bo[buf]
    hidden[buf] = { holders = {}, existed = existed, swapfile = bo.swapfile, modeline = bo.modeline }
    bo.swapfile, bo.modeline = false, false
    require("fude.paint.ui").despite_others(vim.cmd, "silent call bufload(" .. buf .. ")")
    -- A file that the user opens meanwhile is theirs.
    api.nvim_create_autocmd("BufEnter", {
      buffer = buf,
      callback = function()
        if vim.fn.win_gettype() ~= "autocmd" then
          give_back(buf)
        end
        return hidden[buf] == nil
      end,
    })
  end
  if hidden[buf] then
    hidden[buf].holders[holder] = true
  end
  return { buf = buf, lines = api.nvim_buf_get_lines(buf, 0, -1, false) }
end

---Older Neovims raise an error when semantic tokens arrive for a buffer that is gone.
---@param buf integer
local function stop_tokens(buf)
  local tokens = vim.fn.has("nvim-0.12") == 0 and package.loaded["vim.lsp.semantic_tokens"]
  for _, client in ipairs(tokens and vim.lsp.get_clients({ bufnr = buf }) or {}) do
    pcall(tokens.stop, buf, client.id)
  end
end

---Closes those that no one else holds, and that the user has not opened since.
---@param holder? string every one if absent
function M.unload(holder)
  for buf, file in pairs(hidden) do
    if holder then
      file.holders[holder] = nil
    end
    if not (holder and next(file.holders)) then
      if api.nvim_buf_is_valid(buf) and vim.fn.bufwinid(buf) < 0 and not vim.bo[buf].modified then
        stop_tokens(buf)
        pcall(vim.cmd, (file.existed and "silent bunload " or "silent bwipeout ") .. buf)
      end
      give_back(buf)
    end
  end
end

return M
