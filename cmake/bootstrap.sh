# Set-up that examples/run, test/run and .ci/run share. Source it from bash.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SCHURSTEP_BUILD_DIR:-$root/build}
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# Installs those of the named Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so install the equivalents of these yourself: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends --no-remove "${missing[@]}" >&2
}

install_dependencies() {
  local packages=(g++ make cmake ninja-build pkg-config libsundials-dev libopenblas-dev libfftw3-dev
    libsuitesparse-dev libopenmpi-dev openmpi-bin libscalapack-openmpi-dev libhypre-dev libgtest-dev libgmock-dev)
  # Debian's gnuplot packages exclude each other, and any of them will do.
  command -v gnuplot >/dev/null || packages+=(gnuplot-nox)
  install_packages "${packages[@]}"
}

# Configures $build, passing the arguments to CMake. A new folder gets Ninja and a unity build, for speed.
configure() {
  local first=()
  if [[ ! -f $build/CMakeCache.txt ]]; then
    first=(-DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0)
    if command -v ninja >/dev/null; then first+=(-G Ninja); fi
  fi
  cmake -S "$root" -B "$build" "${first[@]}" "$@"
}
