#!/bin/sh
# Installs whichever of the project's tools are missing. Run by `make setup`.
# Given a list of packages, it installs those instead, and nothing else.
set -eu
cd "$(dirname "$0")/.."

list=${1:-tools/packages.txt}
packages=$(sed 's/#.*//' "$list")

if ! command -v apt-get >/dev/null 2>&1; then
  echo "This system has no apt-get. Install its equivalents of these Debian packages:"
  sed 's/^/  /' "$list"
  [ $# -gt 0 ] || echo "Then run 'npm ci' in this folder."
  exit 1
fi

missing=
for package in $packages; do
  case $package in # Node.js often comes from somewhere other than Debian
    npm) command -v npm >/dev/null 2>&1 && continue ;;
  esac
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done

if [ -n "$missing" ]; then
  echo "Installing:$missing"
  as_root=
  [ "$(id -u)" -eq 0 ] || as_root=sudo
  if [ -n "$as_root" ] && ! command -v sudo >/dev/null 2>&1; then
    echo "There is no sudo here. As root, run: apt-get install$missing" >&2
    exit 1
  fi
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends $missing
fi

if [ $# -eq 0 ] && [ -f package-lock.json ] && ! cmp -s package-lock.json node_modules/.installed; then
  npm ci --no-audit --no-fund --ignore-scripts
  cp package-lock.json node_modules/.installed
fi
echo "Everything is installed."
