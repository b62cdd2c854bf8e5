# Shared by the scripts, which source it. Messages go to standard error, so results stay clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Lets a build of the same sources in another folder reuse this one's objects.
export CCACHE_BASEDIR=${CCACHE_BASEDIR:-$root}

venv=$root/build-venv

# listed FILE GROUP...: the words on the lines of those groups.
listed() {
  awk -v groups=" ${*:2} " 'index(groups, " " $1 " ") { $1 = ""; print }' "$root/scripts/$1"
}

# need_packages GROUP...: installs what is missing of those groups of packages.txt.
need_packages() {
  local wanted missing=() package
  wanted=$(listed packages.txt "$@")
  if ! grep -Eqs '^ID(_LIKE)?=.*(debian|ubuntu)' "${CACHECHAIN_OS_RELEASE:-/etc/os-release}"; then
    echo "This is not Debian or Ubuntu, so nothing is installed for you." >&2
    echo "You need your system's equivalents of:" $wanted >&2
    return
  fi
  for package in $wanted; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]})) || return 0
  local as_root=()
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 3
    fi
    as_root=(sudo)
  fi
  echo "Installing missing packages${as_root:+ with sudo}: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null || echo "Going on with the old package lists." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# need_python GROUP...: installs what is missing of those groups of python-packages.txt, in $venv.
need_python() {
  local wanted=() package
  need_packages python
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  for package in $(listed python-packages.txt "$@"); do
    grep -qsxF "$package" "$venv/installed.txt" || wanted+=("$package")
  done
  ((${#wanted[@]})) || return 0
  echo "Installing Python packages in $venv: ${wanted[*]}" >&2
  "$venv/bin/pip" install --quiet --disable-pip-version-check "${wanted[@]}" >&2
  printf '%s\n' "${wanted[@]}" >>"$venv/installed.txt"
}

# need_node_packages: installs what web/package-lock.json lists, unless that has been done.
need_node_packages() {
  local installed=$root/web/node_modules/installed-lock.json
  cmp -s "$root/web/package-lock.json" "$installed" && return
  if ! command -v npm >/dev/null; then
    echo "The page's tools need Node.js 20.19 or later, with npm." >&2
    exit 3
  fi
  echo "Installing the page's packages in $root/web/node_modules" >&2
  npm ci --prefix "$root/web" --ignore-scripts --no-audit --no-fund --loglevel error >&2
  cp "$root/web/package-lock.json" "$installed"
}

with_python=(-DCACHECHAIN_PYTHON=ON "-DPython_EXECUTABLE=$venv/bin/python")

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 first=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    command -v ninja >/dev/null && first+=(-G Ninja)
    command -v ccache >/dev/null && first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    (($(jobs_in_memory) > 3)) || first+=(-DCACHECHAIN_UNITY_SIZE=16)
  fi
  local log
  log=$(cmake -S "$root" -B "$folder" "${first[@]}" "$@" 2>&1) || { echo "$log" >&2; exit 3; }
}

# group_limits FILE...: what those files hold, in this process's control groups and those above them.
group_limits() {
  local controllers path folder file
  while IFS=: read -r _ controllers path; do
    while true; do
      folder=${CACHECHAIN_CGROUPS:-/sys/fs/cgroup}/$controllers$path
      for file in "$@"; do
        if [[ -r $folder/$file ]]; then echo "$(<"$folder/$file")"; fi
      done
      [[ -n $path ]] || break
      path=${path%/*}
    done
  done <"${CACHECHAIN_OWN_CGROUPS:-/proc/self/cgroup}"
}

# The cores that the affinity and the CPU quota allow.
cores() {
  group_limits cpu.max cpu.cfs_quota_us cpu.cfs_period_us | xargs -n 2 |
    awk -v most="$(env -u OMP_NUM_THREADS nproc)" '$1 + 0 > 0 && $1 < most * $2 { most = int(($1 + $2 - 1) / $2) } END { print most }'
}

# How many compilers fit in the memory, at about 2 GB each.
jobs_in_memory() {
  { awk '/^MemTotal/ { printf "%.0f\n", $2 * 1024 }' /proc/meminfo; group_limits memory.max memory.high memory.limit_in_bytes; } |
    awk -v most=1000000 '$1 + 0 > 0 && $1 / 1.9e9 < most { most = int($1 / 1.9e9) } END { print (most > 0 ? most : 1) }'
}

compiler_jobs() {
  echo $(($(jobs_in_memory) < $(cores) ? $(jobs_in_memory) : $(cores)))
}

# build FOLDER [TARGET]
build() {
  cmake --build "$1" --parallel "$(compiler_jobs)" --target "${2:-all}" </dev/null |
    sed -uE '/no work to do|Re-checking globbed|Built target/d' >&2 || exit 3
}
