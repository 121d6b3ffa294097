#!/bin/sh
# Usage: embed.sh ARRAY FILE...
# Writes the C source of an array of vmin_script (lua/script.h), from Lua files under lua/.
set -eu
array=$1
shift
echo '#include "lua/script.h"'
number=0
for file do
  echo "static const unsigned char text_$((number += 1))[] = {"
  od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
  echo '};'
done
echo "const vmin_script ${array}[] = {"
number=0
for file do
  name=${file##*/lua/} number=$((number + 1))
  echo "{\"${name%.lua}\", text_$number, sizeof text_$number},"
done
echo '{NULL, NULL, 0}};'
