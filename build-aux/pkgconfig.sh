#!/bin/sh
# Writes vmin.pc or vmin-lua.pc.
#   pkgconfig.sh NAME VERSION PREFIX LIBDIR INCLUDEDIR PRIVATE_LIBS LUA_PACKAGE
set -eu
name=$1 version=$2 prefix=$3 libdir=$4 includedir=$5 private=$6 lua=$7

escaped() { printf '%s\n' "$1" | sed 's/[ #]/\\&/g'; }

# In terms of the prefix where it can be, so that pkg-config can relocate it.
folder() {
  case $1 in
    "$prefix"/*) escaped "\${prefix}${1#"$prefix"}" ;;
    *) escaped "$1" ;;
  esac
}

# The loader does not search other folders, so programs are told where the library is.
case $libdir in
  /usr/lib* | /lib*) run_path= ;;
  *) run_path=" -Wl,-rpath,\${libdir}" ;;
esac

case $name in
  vmin) description="Minimises functionals, given C callbacks" requires= ;;
  *) description="Minimises functionals, as a module for an embedded Lua" requires=$lua ;;
esac

cat <<END
prefix=$(escaped "$prefix")
libdir=$(folder "$libdir")
includedir=$(folder "$includedir")

Name: $name
Description: $description
Version: $version
Requires: $requires
Cflags: -I\${includedir}
Libs: -L\${libdir}$run_path -l$name
Libs.private: $private
END
