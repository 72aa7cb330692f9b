#!/usr/bin/env bash
# Lints the script that saves the fixtures. Needs Python 3.11 with venv.
set -euo pipefail
cd "$(dirname "$0")"

packages=(mypy==2.5.0 ruff==0.17.8)
tools="${XDG_CACHE_HOME:-$HOME/.cache}/slidematch/fixture-tools"
if [ "$(cat "$tools/installed" 2>/dev/null)" != "${packages[*]}" ]; then
  python3 -m venv --clear "$tools"
  "$tools/bin/pip" install --quiet --disable-pip-version-check "${packages[@]}"
  echo "${packages[*]}" >"$tools/installed"
fi
"$tools/bin/ruff" check --no-cache --line-length 120 --select E,F,W,B,I,N,UP,ANN,SIM,NPY,RUF ./*.py
"$tools/bin/ruff" format --no-cache --line-length 120 --check ./*.py
"$tools/bin/mypy" --strict --cache-dir /dev/null --ignore-missing-imports ./*.py
