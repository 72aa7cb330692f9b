#!/usr/bin/env bash
# Fetches the API server, etcd and kubectl, with which a test applies the manifests. Needs micromamba.
set -euo pipefail

packages=(kubernetes-server=1.34 kubernetes-client=1.34 etcd)
tools="${XDG_CACHE_HOME:-$HOME/.cache}/slidematch/kubernetes"
[ "$(cat "$tools/installed" 2>/dev/null)" != "${packages[*]}" ] || exit 0

command -v micromamba >/dev/null || { echo "$0 needs micromamba on the PATH" >&2 && exit 1; }
rm -rf "$tools"
micromamba create --yes --quiet --prefix "$tools" --override-channels --channel conda-forge "${packages[@]}"
echo "${packages[*]}" >"$tools/installed"
