#!/bin/bash
# Compiles the network into the cache. It does not read the property, so nothing is analysed.
set -euo pipefail
source "$(dirname "$0")/common.sh"
expect "v1 CATEGORY ONNX VNNLIB" "$@"

# Several networks come as a list: [('f', 'a.onnx'), ('g', 'b.onnx')].
rest=$3
pair="\\([[:space:]]*['\"][^'\"]*['\"][[:space:]]*,[[:space:]]*['\"]([^'\"]*)['\"](.*)"
[[ $rest == \[* && $rest =~ $pair ]] || exec "$tool" compile "$3"
while [[ $rest =~ $pair ]]; do
  rest=${BASH_REMATCH[2]}
  "$tool" compile "${BASH_REMATCH[1]}"
done
