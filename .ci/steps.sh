# What .ci/run and .ci/full share. It is sourced in the repository's root.

logs=$(mktemp -d)
declare -A running

# Runs a command under a heading, and notes its time for the table at the end.
step() {
  local from=$SECONDS status=0 outcome=ok
  printf '\n== %s\n' "$*"
  "$@" || { status=$? outcome=FAILED; }
  printf '%5s to %5s s  %-6s  %.70s\n' "$from" "$SECONDS" $outcome "$*" >>"$logs/times"
  return $status
}

# `beside NAME COMMAND` starts a step in the background, in a process group of its own.
beside() {
  set -m
  step "${@:2}" </dev/null >"$logs/$1" 2>&1 &
  running[$1]=$!
  set +m
}

# `finish NAME` waits for that step, prints its output, and fails if it did.
finish() {
  local status=0
  wait "${running[$1]}" || status=$?
  unset "running[$1]"
  cat "$logs/$1"
  return $status
}

clean_up() {
  for pid in "${running[@]}"; do kill -- "-$pid" 2>/dev/null || true; done
  if [ -f "$logs/times" ]; then
    printf '\n== %s took %s s\n' "$0" "$SECONDS"
    sort -sn "$logs/times"
  fi
  rm -rf "$logs"
}
trap clean_up EXIT

# Installs those of Debian's packages that are missing.
apt_install() {
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  for package in "$@"; do
    [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ] && return
  [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
  "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# `conda_install PROGRAM PACKAGE` puts a program from conda-forge on the PATH, unless it is there.
conda_install() {
  local prefix=$PWD/node_modules/.cache/conda/$2
  PATH=$PATH:$prefix/bin
  command -v "$1" >/dev/null && return
  if ! command -v micromamba >/dev/null; then
    echo "This needs $1. Install it, or micromamba, which then gets it from conda-forge." >&2
    return 1
  fi
  micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$2"
}

# `use_data VARIABLE FOLDER` names reference data, without which its tests are skipped. CI may skip none.
use_data() {
  if [ -n "${!1:-}" ]; then return; fi
  if [ -d "../shared/data/$2" ]; then
    export "$1=$(realpath "../shared/data/$2")"
  else
    echo "$1 is not set, so the tests that need it cannot run. CONTRIBUTING.md says what it names." >&2
    [ -z "${CI:-}" ]
  fi
}
use_data LEXICONS_DIR lexicons
use_data INTEROP_DIR interop
use_data LAUNCHPAD_DIR launchpad

# The gate leaves these integration files to the part `slow`.
SLOW_TESTS='tests/integration/(audience/(comments|readers)|core/(command-line|data-transfer|deployments|health|heavy-entries|limits|model-changes|order|pacing|processes|random-faults|runs)).test.ts'

# SQLite compiles much sooner without optimisation.
export CFLAGS=-O0
