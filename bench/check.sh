#!/usr/bin/env bash
# Compiles and lints the C++, Java and Python peers, and leaves nothing in the tree.
# Needs g++, cppcheck, liblemon-dev, Python 3.11 with venv, Java 17 and Maven, which fetches the pinned Java tools.
set -euo pipefail
cd "$(dirname "$0")/peers"

output=$(mktemp -d)
trap 'rm -rf "$output"' EXIT

cppcheck --quiet --error-exitcode=1 --std=c++17 --enable=warning,style,performance,portability \
  --suppress=useStlAlgorithm ./*.cpp
mvn --batch-mode --quiet --strict-checksums --file streams/pom.xml -Doutput="$output" compile checkstyle:check

mapfile -t packages <requirements.txt
packages+=(mypy==2.5.0 ruff==0.17.8 scipy-stubs==1.17.1.5)
tools="${XDG_CACHE_HOME:-$HOME/.cache}/slidematch/python-tools"
if [ "$(cat "$tools/installed" 2>/dev/null)" != "${packages[*]}" ]; then
  python3 -m venv --clear "$tools"
  "$tools/bin/pip" install --quiet --disable-pip-version-check "${packages[@]}"
  echo "${packages[*]}" >"$tools/installed"
fi
warnings=(-Wall -Wextra -Wpedantic -Wshadow -Werror -fsyntax-only)
g++ -std=c++17 "${warnings[@]}" lemon.cpp localratio.cpp
g++ -std=c++20 "${warnings[@]}" -fopenmp -isystem "$tools"/lib/python3*/site-packages/include suitor.cpp
"$tools/bin/ruff" check --no-cache --line-length 120 --select E,F,W,B,I,N,UP,ANN,SIM,NPY,RUF ./*.py
"$tools/bin/ruff" format --no-cache --line-length 120 --check ./*.py
"$tools/bin/mypy" --strict --cache-dir "$output/mypy" ./*.py
