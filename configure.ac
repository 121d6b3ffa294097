AC_INIT([vmin], [0.1.0])
AC_CONFIG_SRCDIR([core/problem.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

# After each test Autoconf runs `rm -f core`, which would complain of the source folder.
rm () {
  for word do
    shift
    test "$word" = core || set -- "$[@]" "$word"
  done
  command rm "$[@]"
}

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_LN_S
AC_PROG_SED
AC_CHECK_TOOL([OBJDUMP], [objdump], [false])
AC_CHECK_TOOL([OBJCOPY], [objcopy], [false])
AC_SEARCH_LIBS([erf], [m])
AC_CHECK_FUNCS([madvise])

# Without contraction, every instruction set gives the same bits. The two -fno flags let
# sqrt and selects vectorise, and change no result. Each source is compiled once, for the command
# and the libraries alike: with hidden names, position-independent code costs nothing.
for flag in -std=c99 -Wall -Wextra -ffp-contract=off -fno-math-errno -fno-trapping-math \
    -fPIC -fvisibility=hidden; do
  AC_MSG_CHECKING([whether $CC accepts $flag])
  saved_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS -Werror $flag"
  AC_COMPILE_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
    [AC_MSG_RESULT([yes]); VMIN_CFLAGS="$VMIN_CFLAGS $flag"], [AC_MSG_RESULT([no])])
  CFLAGS=$saved_CFLAGS
done
AC_SUBST([VMIN_CFLAGS])

AC_OPENMP
# A compiler may accept the flag and lack the run-time library.
saved_CFLAGS=$CFLAGS
CFLAGS="$CFLAGS $OPENMP_CFLAGS"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <omp.h>]], [[return omp_get_num_procs();]])],
  [], [OPENMP_CFLAGS=])
CFLAGS=$saved_CFLAGS

AC_CANONICAL_HOST
AS_CASE([$host_os], [darwin*], [mach_o=yes], [mach_o=no])
AM_CONDITIONAL([MACH_O], [test "$mach_o" = yes])
AM_CONDITIONAL([NATIVE], [test "$cross_compiling" != yes])

# A host may unload a library, as Lua does when a state closes, but OpenMP's threads outlive that.
saved_LDFLAGS=$LDFLAGS
LDFLAGS="$LDFLAGS -Wl,-z,nodelete"
AC_LINK_IFELSE([AC_LANG_PROGRAM()], [AC_SUBST([RESIDENT_LDFLAGS], [-Wl,-z,nodelete])])
LDFLAGS=$saved_LDFLAGS

# Clang 14 exports the resolver of a function with clones, even of a static one.
LDFLAGS="$LDFLAGS -Wl,--exclude-libs,ALL"
AC_LINK_IFELSE([AC_LANG_PROGRAM()], [AC_SUBST([HIDING_LDFLAGS], [-Wl,--exclude-libs,ALL])])
LDFLAGS=$saved_LDFLAGS

# Clang would put a sanitizer's run-time library into a partial link.
AS_CASE(["$CFLAGS"], [*-fsanitize=*], [AC_SUBST([PARTIAL_LDFLAGS], [-fno-sanitize=all])])
AC_MSG_CHECKING([whether a static library can hide its internal names])
can_hide=no
AC_COMPILE_IFELSE([AC_LANG_PROGRAM()],
  [$CC $CFLAGS -r -nostdlib -o conftest.whole conftest.$OBJEXT 2>&AS_MESSAGE_LOG_FD &&
     $OBJCOPY --localize-hidden -w -L '*.resolver' conftest.whole 2>&AS_MESSAGE_LOG_FD &&
     can_hide=yes])
AC_MSG_RESULT([$can_hide])
AM_CONDITIONAL([CAN_HIDE], [test "$can_hide" = yes])

AC_ARG_ENABLE([dispatch],
  [AS_HELP_STRING([--disable-dispatch], [build the inner loops for one instruction set only])])
AS_IF([test "$enable_dispatch" != no], [
  AC_MSG_CHECKING([whether the instruction set can be chosen at run time])
  AC_LINK_IFELSE([AC_LANG_PROGRAM(
      [[__attribute__((target_clones("avx512f", "avx2", "default")))
        static int twice(int n) { return 2 * n; }]], [[return twice(0);]])],
    [AC_MSG_RESULT([yes])
     AC_DEFINE([HAVE_TARGET_CLONES], [1], [Define if the target_clones attribute works.])],
    [AC_MSG_RESULT([no])])])

# The command waits for CHOLMOD from another thread.
saved_LIBS=$LIBS
LIBS=
AC_SEARCH_LIBS([pthread_create], [pthread], [], [AC_MSG_ERROR([POSIX threads are needed])])
AC_SUBST([THREAD_LIBS], [$LIBS])
LIBS=$saved_LIBS

# CHOLMOD and LAPACK are not linked, but loaded on first need by the name that linking would record.
AC_SEARCH_LIBS([dlopen], [dl], [AC_DEFINE([HAVE_DLOPEN], [1], [Define if dlopen exists.])])

# VMIN_OPTIONAL_LIBRARY(name, NAME, function, libraries that may hold it, further condition)
AC_DEFUN([VMIN_OPTIONAL_LIBRARY], [
  AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [factorise large matrices without $2])])
  soname=
  AS_IF([test "$with_$1" != no && test "$ac_cv_search_dlopen" != no && $5], [
    AC_MSG_CHECKING([for the shared library of $2])
    saved_LIBS=$LIBS
    for library in $4; do
      LIBS="-l$library $saved_LIBS"
      AC_LINK_IFELSE([AC_LANG_CALL([], [$3])],
        [soname=$($OBJDUMP -p conftest$EXEEXT 2>/dev/null |
           $SED -n "s/^ *NEEDED  *\\(lib$library\\.so.*\\)/\\1/p")])
      test -z "$soname" || break
    done
    LIBS=$saved_LIBS
    AC_MSG_RESULT([${soname:-no}])])
  AS_IF([test -n "$soname"],
    [AC_DEFINE_UNQUOTED([$2_SONAME], ["$soname"], [The name to load $2 by, if it was found.])],
    [test "$with_$1" = yes], [AC_MSG_ERROR([--with-$1 was given, but $2 was not found])])])

have_cholmod_header=no
AC_CHECK_HEADERS([suitesparse/cholmod.h cholmod.h], [have_cholmod_header=yes; break])
VMIN_OPTIONAL_LIBRARY([cholmod], [CHOLMOD], [cholmod_l_start], [cholmod],
  [test "$have_cholmod_header" = yes])
VMIN_OPTIONAL_LIBRARY([lapack], [LAPACK], [dpotrf_], [lapack openblas], [true])

m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg-config is needed to generate configure])])
PKG_PROG_PKG_CONFIG
lua_package=lua5.4
for name in lua5.4 lua-5.4 lua54 lua; do
  PKG_CHECK_EXISTS([$name >= 5.4 $name < 5.5], [lua_package=$name; break])
done
PKG_CHECK_MODULES([LUA], [$lua_package], [],
  [AC_MSG_ERROR([Lua 5.4 and its headers are needed (Debian and Ubuntu: liblua5.4-dev)])])
AC_SUBST([LUA_PACKAGE], [$lua_package])
AC_PATH_PROGS([LUA], [lua5.4 lua54 lua-5.4 lua])
PKG_CHECK_MODULES([CUNIT], [cunit], [have_cunit=yes], [have_cunit=no])
AM_CONDITIONAL([HAVE_CUNIT], [test "$have_cunit" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
