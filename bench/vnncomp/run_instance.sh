#!/bin/bash
# Writes sat with its assignment, unsat, unknown, timeout or error to RESULTS.
set -euo pipefail
source "$(dirname "$0")/common.sh"
expect "v1 CATEGORY ONNX VNNLIB RESULTS TIMEOUT" "$@"

# The competition's queries declare float32 where they mean the reals.
if "$tool" verify "$4" --network "$3" --timeout "$6" --arithmetic real | sed '1s/^timed-out$/timeout/' >"$5.draft"; then
  mv "$5.draft" "$5"
else
  rm -f "$5.draft"
  echo error >"$5"
  exit 1
fi
