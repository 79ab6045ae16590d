#!/bin/bash
# Builds the tool from this checkout and installs it under artifacts/vnncomp.
set -euo pipefail
source "$(dirname "$0")/common.sh"
expect "v1" "$@"

if [[ $(dotnet --list-sdks 2>/dev/null || true) != *10.0.* ]]; then
  # Ubuntu, which the competition runs on, packages the SDK.
  sudo=$([[ $EUID -eq 0 ]] || echo sudo)
  $sudo apt-get update
  $sudo apt-get install -y dotnet-sdk-10.0
fi

rm -rf "$home/packages" "$home/tool"
dotnet pack "$root/generator/Specialized.Cli" -c Release -o "$home/packages"
dotnet tool install Specialized.Cli --source "$home/packages" --tool-path "$home/tool"
"$tool" --version
