#!/bin/sh
# Installs those of the named Debian packages that are missing. Fails where there is no apt.
set -eu
command -v apt-get >/dev/null || exit 1

missing=
for package do
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}
echo "Installing:$missing"
as_root apt-get update -qq || echo "apt-get update failed; using the lists that are here" >&2
# shellcheck disable=SC2086 # one word for each package
as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -o DPkg::Lock::Timeout=120 -qq -y --no-install-recommends $missing >/dev/null
