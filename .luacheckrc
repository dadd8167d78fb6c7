std = "luajit"
globals = { "vim" }
read_globals = { "Snacks" }
self = false
