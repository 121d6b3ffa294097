AM_CPPFLAGS = -I$(srcdir) $(LUA_CFLAGS) $(CUNIT_CFLAGS)
AM_CFLAGS = $(VMIN_CFLAGS) $(OPENMP_CFLAGS)
ARFLAGS = cr

# libcore knows no Lua, and libbinding is the Lua layer. Neither is installed: the command, the
# module and the public libraries take from them what they need.
noinst_LIBRARIES = libcore.a libbinding.a
libcore_a_SOURCES = $(core_sources)
libbinding_a_SOURCES = $(binding_sources)
core_sources =
binding_sources =
unit_sources = tests/main.c tests/harness.c tests/harness.h
lua_tests =
check_PROGRAMS =

include core/files.am
include problems/kernel/files.am
include problems/element/files.am
include problems/mesh/files.am
include core/linalg/files.am
include problems/sum/files.am
include problems/fit/files.am
include problems/format/files.am
include problems/quadratic/files.am
include problems/fredholm/files.am
include problems/eigen/files.am
include api/files.am
include lua/files.am
include lua/write/files.am
include lua/picture/files.am
include tests/faults/files.am

bin_PROGRAMS = vmin
include lua/command/files.am
vmin_LDADD = libbinding.a libcore.a $(LUA_LIBS) $(THREAD_LIBS)

CLEANFILES = lua/command/scripts.c lua/scripts.c
EXTRA_DIST = $(command_scripts) $(module_scripts) $(lua_tests) build-aux/embed.sh build-aux/packages.sh setup \
  tests/run.sh tests/lua/check.lua tests/lua/problems.lua tests/lua/shell.lua tests/lua/small_mesh.lua tests/lua/folder.lua \
  tests/lua/mistake_places.lua tests/lua/output_kinds.lua tests/lua/read_outputs.py README.md docs examples bench

if HAVE_CUNIT
check_PROGRAMS += tests/unit
tests_unit_SOURCES = $(unit_sources)
tests_unit_LDADD = libapi.a libcore.a $(CUNIT_LIBS)

check-local:
	@LUA='$(LUA)' CC='$(CC)' CFLAGS='$(CFLAGS)' LDFLAGS='$(LDFLAGS)' \
	  $(SHELL) $(srcdir)/tests/run.sh tests/unit$(EXEEXT) \
	  $$(for test in $(fault_tests) $(lua_tests); do echo $(srcdir)/$$test; done)
else
check-local:
	@echo 'The tests need CUnit (Debian and Ubuntu: libcunit1-dev). Install it and run configure.'
	@exit 1
endif

include tests/variants/files.am
include build-aux/libraries.am
include build-aux/install.am
