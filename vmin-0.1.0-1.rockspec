-- Installs the module alone: run `luarocks --lua-version 5.4 make` in this folder.
rockspec_format = "3.0"
package = "vmin"
version = "0.1.0-1"
source = { url = "file://vmin-0.1.0.tar.gz" }
description = { summary = "Minimises functionals, and bounds the error of the answer" }
dependencies = { "lua >= 5.4, < 5.5" }
build = {
  type = "command",
  -- A tree that is configured stays as it is. The second configure is for a Lua that pkg-config
  -- does not know.
  build_command = [[
    { test -f configure || autoreconf --install; } &&
    { test -f Makefile || ./configure --quiet ||
      ./configure --quiet LUA_CFLAGS='-I$(LUA_INCDIR)' LUA_LIBS=-llua; } &&
    make --silent -j "`getconf _NPROCESSORS_ONLN`" lua/.libs/vmin.so]],
  install = { lib = { vmin = "lua/.libs/vmin.so" } },
  copy_directories = { "docs", "examples" },
}
