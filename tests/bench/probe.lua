-- Times things from inside Neovim, so that no figure includes the benchmark's own round trips.
local api = vim.api
local probe = {}
_G.probe = probe

vim.opt.runtimepath:prepend(vim.env.FUDE_ROOT)
vim.notify = function(text)
  vim.g.said = text
end

local function now()
  return vim.uv.hrtime() / 1e6
end

local function report(result)
  vim.rpcnotify(1, "measured", result)
end

function probe.marks(buf, row)
  local from, to = row and { row, 0 } or 0, row and { row, -1 } or -1
  return #api.nvim_buf_get_extmarks(buf, api.nvim_create_namespace(vim.env.FUDE_MARKS), from, to, {})
end

---Calls `tick` on the main loop every millisecond or so, until it returns true.
local function every_turn(tick)
  local timer = assert(vim.uv.new_timer())
  timer:start(
    0,
    1,
    vim.schedule_wrap(function()
      if timer:is_active() and tick() then
        timer:stop()
      end
    end)
  )
end

---Whether a buffer has its marks. They count only once they are drawn.
local function shows_marks(buf, expected)
  return probe.marks(buf) >= expected and (vim.cmd.redraw() or true)
end

function probe.start(expected_marks)
  local buf, result, began = api.nvim_get_current_buf(), { freeze = 0 }, nil
  require("fude").setup({
    on_review_start = function()
      result.loaded = now() - began
    end,
  })
  began = now()
  local last = began
  every_turn(function()
    result.freeze, last = math.max(result.freeze, now() - last), now()
    result.marks = result.marks or (shows_marks(buf, expected_marks) and now() - began or nil)
    result.running = result.running or (result.marks and require("fude").is_active() and now() - began or nil)
    return result.running and result.loaded and (report(result) or true)
  end)
  vim.cmd.FudeReviewStart()
end

function probe.set_up_octo()
  vim.opt.runtimepath:append(vim.env.FUDE_TEST_PLUGINS .. "/neovim-plenary")
  local passed_on = { "GH_HOST", "GH_ENTERPRISE_TOKEN", "GH_NO_UPDATE_NOTIFIER" }
  require("octo").setup({
    picker = "default",
    github_hostname = vim.env.GH_HOST,
    -- It would take the stand-in's port for part of the host's name.
    ssh_aliases = { [vim.env.GITHUB_API_URL:match("//([^/]+)")] = vim.env.GH_HOST },
    file_panel = { icons = false },
    gh_env = vim.iter(passed_on):fold({}, function(env, name)
      return vim.tbl_extend("force", env, { [name] = vim.env[name] })
    end),
  })
end

---octo.nvim shows the PR's first file, in a tab page of its own.
function probe.start_octo(expected_marks)
  local began = now()
  every_turn(function()
    return vim.iter(api.nvim_tabpage_list_wins(0)):any(function(win)
      return shows_marks(api.nvim_win_get_buf(win), expected_marks)
    end) and (report({ marks = now() - began }) or true)
  end)
  vim.cmd("Octo review browse")
end

---From typing `keys` until the Lua expression `done` holds and the screen is drawn.
function probe.press(keys, done)
  local is_done, began = assert(loadstring("return " .. done)), now()
  api.nvim_input(keys)
  every_turn(function()
    if is_done() then
      vim.cmd.redraw()
      report(now() - began)
      return true
    end
  end)
end

---From writing some files, as another program would, until the buffer has `word` once for each.
function probe.write(files, word)
  local began, tick = now(), nil
  for _, file in ipairs(files) do
    vim.fn.writefile(vim.split(file[2], "\n"), file[1], "bS")
  end
  every_turn(function()
    local is_new = tick ~= vim.b.changedtick
    tick = vim.b.changedtick
    if is_new and select(2, table.concat(api.nvim_buf_get_lines(0, 0, -1, false)):gsub(word, "")) >= #files then
      vim.cmd.redraw()
      report(now() - began)
      return true
    end
  end)
end

---Keeps `longest_freeze` up to date from now on.
function probe.watch_freezes()
  local last = now()
  probe.longest_freeze = 0
  every_turn(function()
    probe.longest_freeze, last = math.max(probe.longest_freeze, now() - last), now()
  end)
end

function probe.load_plugin()
  vim.g.loaded_fude = nil
  local began = now()
  vim.cmd.source(vim.env.FUDE_ROOT .. "/plugin/fude.lua")
  return now() - began
end
