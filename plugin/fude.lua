if vim.g.loaded_fude then
  return
end
vim.g.loaded_fude = true

---@class fude.Action
---@field [1] string name
---@field [2] string description
---@field command? string when it is not FudeReview plus the name
---@field arg? boolean|string[] takes an argument, perhaps one of these
---@field bang? boolean
---@field range? boolean
---@field moves? boolean opens a window of ours, which gets the keys that are queued behind the command

-- `npm run generate` writes this table from src/editor/app/actions.ts.
-- luacheck: push no max line length
---@type fude.Action[]
-- stylua: ignore
local actions = {
  { "Menu", "Offer the actions that make sense here", range = true, moves = true },
  { "CommandPalette", "The same as :FudeReviewMenu", command = "FudeCommandPalette", range = true, moves = true },
  { "Start", "Start reviewing the PR", arg = true },
  { "Stop", "Stop the review" },
  { "Toggle", "Start or stop the review" },
  { "Reload", "Fetch the review again" },
  { "Inbox", "Show your PRs in all repositories, by whose turn it is", moves = true },
  { "List", "Pick a PR to review", arg = true },
  { "Checkout", "Check out the PR under review" },
  { "StackSwitch", "Check out another PR of the stack" },
  { "Log", "Open the log" },
  { "Comment", "Comment on the line or range, or (!) the file", bang = true, range = true, moves = true },
  { "Suggest", "Suggest a change to the line or range", bang = true, range = true, moves = true },
  { "SuggestEdits", "Turn your edits into suggestions, (!) without a preview", bang = true, moves = true },
  { "ViewComment", "Show the threads on this line", moves = true },
  { "Reply", "Reply to the thread on this line", moves = true },
  { "Resolve", "Resolve or reopen the thread on this line" },
  { "React", "React to a comment on this line" },
  { "Apply", "Apply this line's suggestion, or (!) all that fit", bang = true },
  { "Submit", "Submit the review, or send a local round", bang = true, moves = true },
  { "Discard", "Discard your pending review" },
  { "Outbox", "Show unsent and refused writes", moves = true },
  { "ListComments", "Browse all comments and drafts", moves = true },
  { "ToggleCommentStyle", "Show threads as indicators or as boxes" },
  { "ToggleResolved", "Hide or show the boxes of resolved threads" },
  { "Changes", "Read the whole change in one view", moves = true },
  { "NextChange", "Go to the next unread change", moves = true },
  { "PrevChange", "Go to the previous unread change", moves = true },
  { "Read", "Mark this change as read, or (!) as unread", bang = true, range = true, moves = true },
  { "Revert", "Revert this change on disk, or (!) bring it back", bang = true, range = true, moves = true },
  { "Stage", "Stage this change", range = true },
  { "Filter", "Narrow the changes view and the panel", arg = { "all", "unread", "mine", "source", "test", "config", "docs", "generated", "!test" } },
  { "Diff", "Toggle the base version in a diff split" },
  { "Inline", "Toggle the diff inside the buffer" },
  { "Files", "Pick a changed file" },
  { "NextFile", "Open the next changed file" },
  { "PrevFile", "Open the previous changed file" },
  { "NextUnviewedFile", "Open the next file that is not viewed" },
  { "PrevUnviewedFile", "Open the previous file that is not viewed" },
  { "Viewed", "Mark this file as viewed" },
  { "Unviewed", "Mark this file as not viewed" },
  { "Next", "Go to the next thing that needs you" },
  { "Panel", "Toggle the panel of scopes and files", moves = true },
  { "ToggleFileTree", "Show the panel's files flat or as a tree" },
  { "Scope", "Review the whole PR or a part", arg = { "pr", "since-review" } },
  { "ScopeNext", "Review the next commit" },
  { "ScopePrev", "Review the previous commit" },
  { "Problems", "List the diagnostics that the change brings, or (!) cancel", arg = { "again" }, bang = true },
  { "CommentProblem", "Comment on the problem on this line", moves = true },
  { "Impact", "List the callers that the PR left behind, or (!) cancel", bang = true },
  { "Tests", "See what the change's tests prove, or (!) cancel", arg = { "--each", "--budget", "--timeout", "--run" }, bang = true },
  { "TestResults", "List what the tests have shown on this head" },
  { "ToggleGitsigns", "Flip gitsigns between the scope's base and HEAD" },
  { "Overview", "Show whether the PR can merge, its description and checks", moves = true },
  { "Checks", "Show checks and their annotations, or (!) hide those", bang = true, moves = true },
  { "Ready", "Mark the PR as ready for review" },
  { "ChangePRState", "Mark the PR ready or a draft, close or reopen it", command = "FudeChangePRState" },
  { "Merge", "Merge the PR" },
  { "OpenPRURL", "Open the PR in the browser", command = "FudeOpenPRURL" },
  { "CopyPRURL", "Copy the PR's URL", command = "FudeCopyPRURL" },
  { "CopyLink", "Copy the link to this thread, line or range", range = true },
  { "Feedback", "Answer the feedback on your PR" },
  { "CreatePR", "Create a draft PR", command = "FudeCreatePR", arg = true, bang = true },
  { "EditPR", "Edit the PR's title and description", command = "FudeEditPR", arg = true, bang = true },
  { "ShipPR", "Commit, push and open or refresh the PR", command = "FudeShipPR", arg = true },
  { "Assist", "Let your agent draft review comments", arg = { "code", "cli" } },
  { "Local", "Review the work tree, with no PR", arg = true },
  { "LocalStop", "End the local review" },
  { "LocalToggle", "Start or pause the local review", arg = true },
  { "LocalScope", "Choose what the local review compares", arg = { "base", "unpushed", "uncommitted", "commit", "since-review" } },
  { "LocalBase", "Change the local review's base", arg = true },
  { "Carry", "Carry the local review's open comments into the PR" },
}
-- luacheck: pop

---@param name string in any letter case
---@return fude.Action?
local function find(name)
  for _, action in ipairs(actions) do
    if action[1]:lower() == name:lower() then
      return action
    end
  end
end

---@param words boolean|string[]|nil
---@param lead string
---@return string[]
local function starting_with(words, lead)
  return vim.tbl_filter(function(word)
    return vim.startswith(word:lower(), lead:lower())
  end, type(words) == "table" and words or {})
end

---@param action fude.Action
---@param arg string
---@param opts vim.api.keyset.create_user_command.command_args
local function run(action, arg, opts)
  local range = opts.range > 0 and { opts.line1, opts.line2 } or nil
  -- A <Cmd> mapping stays in Visual mode, and gives no range.
  if action.range and not range and vim.fn.mode():find("^[vV\22]") then
    vim.cmd("normal! \27")
    range = { vim.fn.line("'<"), vim.fn.line("'>") }
  end
  require("fude.rpc.host").run(action[1], { arg = arg, bang = opts.bang, range = range, moves = action.moves })
end

for _, action in ipairs(actions) do
  local name, desc = action[1], action[2]
  local command = action.command or ("FudeReview" .. name)
  vim.api.nvim_create_user_command(command, function(opts)
    run(action, opts.args, opts)
  end, {
    desc = desc,
    bang = action.bang,
    range = action.range,
    nargs = action.arg and "?" or 0,
    complete = action.arg and function(lead)
      return starting_with(action.arg, lead)
    end,
  })
  local plug, how = "<Plug>(" .. command .. ")", { desc = desc, noremap = true, silent = true }
  vim.api.nvim_set_keymap("n", plug, "<Cmd>" .. command .. "<CR>", how)
  if action.range then
    vim.api.nvim_set_keymap("x", plug, ":" .. command .. "<CR>", how)
  end
end

vim.api.nvim_create_user_command("FudeReview", function(opts)
  local name, bang, arg = opts.args:match("^([^%s!]*)(!?)%s*(.*)$")
  local action = find(opts.args == "" and "Menu" or name)
  if not action then
    return vim.notify("fude: No action " .. name .. "; <Tab> after :FudeReview lists them.", vim.log.levels.WARN)
  end
  opts.bang = opts.bang or bang == "!"
  run(action, arg, opts)
end, {
  desc = "Run a fude.nvim action, or choose one",
  nargs = "*",
  bang = true,
  range = true,
  complete = function(lead, line)
    local name = line:match("FudeReview!?%s+(%S+)%s")
    return starting_with(name and (find(name) or {}).arg or not name and vim.tbl_map(function(action)
      return action[1]
    end, actions), lead)
  end,
})

-- A session file keeps the names of our windows, and nothing that was in them.
vim.api.nvim_create_autocmd("SessionLoadPost", {
  pattern = "fude://*",
  callback = function(event)
    vim.schedule(function()
      if vim.api.nvim_buf_is_valid(event.buf) and not vim.b[event.buf].fude_live then
        vim.api.nvim_buf_delete(event.buf, { force = true })
      end
    end)
  end,
})
