-- Installs vmin under a temporary prefix, and uses it from there in every way that a user can.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local case, equal, contains, quote = check.case, check.equal, check.contains, shell.quote

local function run(line)
  local output, code, complaint = shell.run(line)
  if code ~= 0 then error(("%s\nexit code %d: %s%s"):format(line, code, output, complaint), 2) end
  return output
end

local function absolute(folder) return run(("cd %s. && pwd"):format(quote(folder))):sub(1, -2) end
local build, source = absolute(arg[-1]:match "^.*/"), absolute(check.root)
local work = run("mktemp -d"):sub(1, -2)
local prefix = work .. "/a prefix"
local examples = prefix .. "/share/doc/vmin/examples/"

-- Every folder is named, lest one that configure was given lead outside.
local function make(goal, to, staging)
  local words = { "MAKEFLAGS= MAKELEVEL= ${MAKE:-make} -s -C", quote(build), goal }
  for name, folder in pairs { prefix = "", exec_prefix = "", bindir = "/bin", libdir = "/lib",
    includedir = "/include", datarootdir = "/share", datadir = "/share", mandir = "/share/man",
    docdir = "/share/doc/vmin" } do
    words[#words + 1] = name .. "=" .. quote(to .. folder)
  end
  run(table.concat(words, " ") .. " DESTDIR=" .. quote(staging or ""))
end

-- Runs a line outside the checkout, where P is the prefix and E holds the examples of embedding.
local function outside(line)
  return ('cd %s && P=%s E=%s && export PKG_CONFIG_PATH="$P/lib/pkgconfig:$PKG_CONFIG_PATH" '
    .. 'LUA_CPATH_5_4="$P/lib/lua/5.4/?.so" && %s')
    :format(quote(work), quote(prefix), quote(examples .. "embed"), line)
end
local function use(line) return run(outside(line)) end

local C = "${CC:-cc} -std=c99 -pedantic -Wall -Wextra -Werror"
local function compile(compiler, file, program, package)
  use(('eval "set -- $(pkg-config --cflags --libs %s)" && %s $CFLAGS $LDFLAGS %s -o %s "$@" -lm')
    :format(package, compiler, file, program))
end

local function with(tool, name, body)
  if shell.run("command -v " .. tool) == "" then return check.skip(name, "there is no " .. tool) end
  case(name, body)
end

make("install", prefix)

case("the command solves an installed example", function()
  contains(use '"$P/bin/vmin" --json "$E/../soap_film.lua" cells=16', '"converged"')
  equal(run(("diff -r %s %s"):format(quote(source .. "/examples"), quote(examples))), "")
end)

with("nm", "the libraries export the public names alone", function()
  local function exported(flag, file)
    return use(("nm %s --defined-only \"$P/lib/%s\" | awk 'NF == 3 { print $3 }' | LC_ALL=C sort")
      :format(flag, file))
  end
  local names = {}
  for name in shell.read(prefix .. "/include/vmin.h"):gmatch "\nVMIN_API [^(]-([%w_]+)%(" do
    names[#names + 1] = name .. "\n"
  end
  table.sort(names)
  equal(exported("-D", "libvmin.so.1"), table.concat(names))
  equal(exported("-D", "libvmin-lua.so.1"), "luaopen_vmin\n")
  equal(exported("-D", "lua/5.4/vmin.so"), "luaopen_vmin\n")
  assert(not use 'nm -u "$P/lib/libvmin.a"':find " lua", "libvmin needs Lua")
  if shell.read(build .. "/config.log"):find "CAN_HIDE_TRUE=''" then
    equal(exported("-g", "libvmin.a"), table.concat(names))
    equal(exported("-g", "libvmin-lua.a"), "luaopen_vmin\n")
  end
  for name in (exported("-g", "libvmin.a") .. exported("-g", "libvmin-lua.a")):gmatch "%S+" do
    assert(name:find "vmin", name)
  end
  local manual = shell.read(source .. "/docs/c.md")
  for _, name in ipairs(names) do contains(manual, name:sub(1, -2)) end
end)

case("a C program, linked to the shared library", function()
  equal(use "pkg-config --modversion vmin", vmin.version .. "\n")
  compile(C, '"$E/minimal.c"', "minimal", "vmin")
  equal(use "./minimal", "converged at 1.000000 1.000000\n")
  contains(shell.read(work .. "/minimal"), "libvmin.so.1\0")
end)

case("a C program that steps, linked to the static library", function()
  compile(C, '"$E/stepping.c" "$P/lib/libvmin.a" -Wl,--as-needed', "stepping", "--static vmin")
  assert(not shell.read(work .. "/stepping"):find("libvmin.so", 1, true))
  local output = use "./stepping"
  contains(output, "frame 2: the middle is at -0.")
  contains(output, "converged with the middle at -1.250000\n")
end)

with("c++", "a C++ program", function()
  local compiler = "c++ -std=c++11 -pedantic -Wall -Wextra -Werror"
  compile(compiler, '"$E/decay.cpp"', "decay", "vmin")
  equal(use "./decay", "amplitude 80.00000, half-life 1.00000\nthe exception came back\n")
  use [[echo '#include <vmin_lua.h>
    int main() { lua_CFunction volatile open = luaopen_vmin; return !open; }' >open.cpp]]
  compile(compiler, "open.cpp", "open", "vmin-lua")
end)

case("each program in the manual prints what the manual says", function()
  local count = 0
  for _, page in ipairs { "c.md", "embedding.md" } do
    local text = shell.read(source .. "/docs/" .. page)
    for program, after in text:gmatch "```c\n(.-)```\n()" do
      assert(io.open(work .. "/block.c", "w")):write(program):close()
      compile(C, "block.c", "block", program:find "vmin_lua" and "vmin-lua" or "vmin")
      equal(use "./block", text:match("^\n```text\n(.-)```", after) or "what no block shows")
      count = count + 1
    end
  end
  assert(count >= 3)
end)

local lua = os.getenv "LUA" or ""
with(lua ~= "" and lua or "lua5.4", "stock Lua, and coroutines", function()
  equal(use '${LUA:-lua5.4} "$E/stock.lua"', "converged: the neck has radius 1.0000\n")
  equal(use '${LUA:-lua5.4} "$E/coroutines.lua"', "reached 1.000000\nreached 9.000000\n")
end)

case("a C host, linked to the static library", function()
  compile(C, '"$E/host.c" "$P/lib/libvmin-lua.a" -Wl,--as-needed', "host", "--static vmin-lua")
  equal(use "./host", ("the minimum is at %.6f\n"):format(math.log(10)))
end)

-- The series for the torsion of a square gives 0.073671 at its centre.
local JOB = "converged: the centre is at 0.0737\n"
local kinds = quote(source .. "/tests/lua/every_kind.lua")
local bits = dofile(source .. "/tests/lua/every_kind.lua") .. "\n"

case("states in several threads get the same bits as one alone", function()
  compile(C, '-pthread "$E/threads.c"', "threads", "vmin-lua")
  equal(use './threads "$E/job.lua"', JOB:rep(4))
  equal(use("./threads " .. kinds), bits:rep(4))
end)

case("a host with its own allocator, and no io or os", function()
  local clean = "0 bytes are left in use\n"
  compile(C, '"$E/sandbox.c"', "sandbox", "vmin-lua")
  equal(use './sandbox "$E/job.lua" 10000000', JOB .. clean)
  equal(use("./sandbox " .. kinds .. " 10000000"), bits .. clean)
  for budget = 8000, 64000, 4000 do
    local output, code = shell.run(outside('./sandbox "$E/job.lua" ' .. budget))
    equal(code, 1)
    -- The second is what Lua says when it cannot enlarge its stack.
    assert(output:find "not enough memory" or output:find "stack overflow", output)
    contains(output, "\n" .. clean)
  end
end)

local COMMA = "a host with a decimal comma"
if select(2, shell.run(outside "localedef -i de_DE -f ISO-8859-1 ./de")) ~= 0 then
  check.skip(COMMA, "localedef cannot build a German locale")
else
  case(COMMA, function()
    local german = 'LOCPATH="$PWD" LC_ALL=de ./locale '
    compile(C, '"$E/locale.c"', "locale", "vmin-lua")
    equal(use(german .. '"$E/job.lua"'), (JOB:gsub("%.", ",")))
    equal(use(german .. kinds), bits)
    local files = quote(source .. "/tests/lua/every_file.lua")
    equal(use(german .. files), use("LC_ALL=C ./locale " .. files))
  end)
end

local flags = {}
for flag in run(shell.vmin .. " --help"):gmatch "%s%-%-([%a-]+)" do flags[#flags + 1] = flag end

with("groff", "the manual page has every flag", function()
  local page = use 'groff -man -ww -Tascii -P-cbou "$P/share/man/man1/vmin.1" 2>&1'
  assert(#flags > 10 and not page:find "warning", page)
  for _, flag in ipairs(flags) do assert(page:find("\n +%-%-" .. flag:gsub("-", "%%-")), flag) end
end)

local function completes(offers)
  local all = offers "--"
  for _, flag in ipairs(flags) do contains(all, "--" .. flag) end
  equal(offers "--method ne":match "^%S*", "newton")
  equal(offers "--line-s":match "^[^%s=]*", "--line-search")
end

with("bash", "bash completes every flag", function()
  completes(function(words)
    return use(([[bash -c '. "$1"; COMP_WORDS=(vmin %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
      _vmin; echo "${COMPREPLY[@]}"' - "$P/share/bash-completion/completions/vmin"]]):format(words))
  end)
end)

with("fish", "fish completes every flag", function()
  completes(function(words)
    return use(([[HOME="$PWD" fish --no-config -c 'source $argv[1]; complete -C "vmin %s"' \
      "$P/share/fish/vendor_completions.d/vmin.fish"]]):format(words))
  end)
end)

with("zsh", "zsh is told of every flag", function()
  local specs = use [[zsh -fc '_arguments() { print -l -- "$@"; }; . "$1"' - \
    "$P/share/zsh/site-functions/_vmin"]]
  for _, flag in ipairs(flags) do contains(specs, "\n*--" .. flag) end
  contains(specs, ":(estimate prove off)\n")
end)

case("uninstall leaves nothing", function()
  make("uninstall", prefix)
  equal(use 'find "$P" ! -type d -o -name "*vmin*"', "")
end)

case("the manual's commands work on a copy in ~/.local", function()
  local function page(name) return shell.read(("%s/docs/%s.md"):format(source, name)) end
  local function save(name, text) assert(io.open(work .. "/" .. name, "w")):write(text):close() end
  make("install", work .. "/.local")
  save("valley.c", page "c":match "```c\n(.-)```")
  save("host.c", page "embedding":match "```c\n(.-)```")
  local setting, static = page "install":match "```sh\n(prefix=.-)```.-```sh\n(.-)```"
  save("manual.sh", table.concat({ 'cc() { command ${CC:-cc} $CFLAGS $LDFLAGS "$@"; }', setting,
    static, "./a.out", page "c":match "```sh\n(.-)```", "./a.out",
    page "embedding":match "```sh\n(.-)```", "./a.out" }, "\n"))
  local output = run(('cd %s && HOME="$PWD" sh -e manual.sh'):format(quote(work)))
  contains(output, "grid error")
  contains(output, ("converged at 1.000000 1.000000\n"):rep(2) .. "0.25\n")
end)

case("DESTDIR stages the files, and is not written into them", function()
  make("install", work .. "/final", work .. "/stage")
  use "test ! -e final && test -x stage/$PWD/final/bin/vmin"
  equal(use 'head -n 1 "stage/$PWD/final/lib/pkgconfig/vmin.pc"', "prefix=" .. work .. "/final\n")
  make("uninstall", work .. "/final", work .. "/stage")
  equal(use "find stage ! -type d", "")
end)

run("rm -r " .. quote(work))
check.done()
