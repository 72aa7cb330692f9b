#!/usr/bin/env bash
# Lints and type-checks the page's scripts. Needs Node.js 20.19 or later.
set -euo pipefail
cd "$(dirname "$0")"

packages=(eslint@10.17.0 @eslint/js@10.0.1 globals@17.15.0 typescript@7.1.2)
tools="${XDG_CACHE_HOME:-$HOME/.cache}/slidematch/page-tools"
if [ "$(cat "$tools/installed" 2>/dev/null)" != "${packages[*]}" ]; then
  mkdir -p "$tools"
  npm install --prefix "$tools" --save-exact --ignore-scripts --no-audit --no-fund "${packages[@]}"
  echo "${packages[*]}" >"$tools/installed"
fi

# The configuration finds its imports only from beside the installed packages.
cp eslint.config.mjs "$tools/"
"$tools/node_modules/.bin/eslint" --config "$tools/eslint.config.mjs" --max-warnings 0 static
"$tools/node_modules/.bin/tsc" --project jsconfig.json
