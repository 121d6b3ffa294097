#!/bin/sh
# Runs the CUnit program and the Lua test files that are named, from the top of the build tree, and
# JOBS of them at a time. VMIN names another command to test. The last line counts all the cases.
set -u

# Prints what one test says. A crash, or a leak found at its exit, counts as a failed case.
run_one() {
  case $1 in
    *tests/faults/*.lua) output=$(tests/faults/inject "$1" 2>&1) ;;
    *.lua) output=$("${VMIN:-./vmin}" "$1" 2>&1) ;;
    *) output=$("./$1" 2>&1) ;;
  esac
  code=$?
  if ! printf '%s\n' "$output" | grep -q '^[0-9]* passed, [1-9]' &&
    { [ "$code" -ne 0 ] || ! printf '%s\n' "$output" | grep -q '^[0-9]* passed, '; }; then
    output="$output
ended abnormally, with exit code $code
0 passed, 1 failed"
  fi
  printf '%s\n' "$output" | sed "s|^|$1: |"
}

if [ "${1:-}" = --one ]; then
  run_one "$2"
  exit 0
fi

# LEAVE_OUT names files that are not to run, without their folders and endings.
for test do
  shift
  name=${test##*/}
  case " ${LEAVE_OUT:-} " in
    *" ${name%.lua} "*) ;;
    *) set -- "$@" "$test" ;;
  esac
done

# A shell has its background jobs ignore Ctrl-C, which some tests send.
with_signals='env'
! env --default-signal=INT true 2>/dev/null || with_signals='env --default-signal=INT'

# Threads that spin while they wait would take the cores from the other tests.
export OMP_WAIT_POLICY=passive
jobs=${JOBS:-$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1)}
printf '%s\n' "$@" | $with_signals xargs -n 1 -P "$jobs" sh "$0" --one | awk -v wanted=$# '
  { print; fflush() }
  /^[^ ]*: [0-9]+ passed, [0-9]+ failed/ {
    passed += $2; failed += $4; skipped += $6
    if (!seen[$1]++) heard++
  }
  END {
    if (heard < wanted) failed += wanted - heard
    printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped
    exit failed > 0
  }'
