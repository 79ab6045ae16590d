#!/bin/bash
# Compiles the network into the cache. It does not read the property, so nothing is analysed.
set -euo pipefail
source "$(dirname "$0")/common.sh"
expect "v1 CATEGORY ONNX VNNLIB" "$@"

"$tool" compile "$3"
