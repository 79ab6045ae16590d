# Shared by the three scripts, whose first argument is the version of the competition's interface.
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(cd "$here/../.." && pwd)
home=${SPECIALIZED_VNNCOMP_HOME:-$root/artifacts/vnncomp}
tool=$home/tool/specialized
export SPECIALIZED_CACHE=$home/cache

# expect "v1 NAME..." "$@" stops unless the arguments fit.
expect() {
  local names
  read -ra names <<<"$1"
  if [[ $# -ne $((${#names[@]} + 1)) || $2 != v1 ]]; then
    echo "usage: $(basename "$0") $1" >&2
    exit 2
  fi
}
