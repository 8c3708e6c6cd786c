# shellcheck shell=bash
# What the scripts share. All that it prints goes to standard error, since standard output may carry sound.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# install_packages JOB...: installs those of the jobs' packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: the counterparts of scripts/packages.txt must be installed already." >&2
    return
  fi
  local wanted installed missing
  wanted=$(awk -v jobs=" $* " 'NF == 2 && index(jobs, " " $1 " ") { print $2 }' "$root/scripts/packages.txt")
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | awk '$1 == "installed" { print $2 }')
  mapfile -t missing < <(grep -vxFf <(echo "$installed") <<<"$wanted" | sort -u)
  ((${#missing[@]})) || return 0

  local as_root=()
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  # One source that is out of reach need not keep the others' packages away.
  "${apt[@]}" update >&2 </dev/null || true
  "${apt[@]}" install --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# configure ON|OFF: sets up build/. With ON it includes the tests; OFF leaves them as they are.
configure() {
  if [[ ! -f $root/build/build.ninja ]] ||
    { [[ $1 == ON ]] && ! grep -qx 'BUILD_TESTING:BOOL=ON' "$root/build/CMakeCache.txt"; }; then
    cmake -S "$root" --preset default --log-level=WARNING -DBUILD_TESTING="$1" -DSAOL_PRECOMPILE_HEADERS=ON >&2
  fi
}

# configure_sanitizer address|thread: sets up build-address/ or build-thread/.
configure_sanitizer() {
  if [[ ! -f $root/build-$1/build.ninja ]]; then
    cmake -S "$root" --preset "$1" --log-level=WARNING -DSAOL_PRECOMPILE_HEADERS=ON >&2
  fi
}

# build TARGET: says nothing where there is nothing to do.
build() {
  if ! ninja -C "$root/build" -n "$@" | grep -q 'no work to do'; then
    ninja -C "$root/build" -j "$(nproc)" "$@" >&2 </dev/null
  fi
}
