# shellcheck shell=bash
# Shared by examples/run, tests/run and .ci/run: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${WAKELOOM_BUILD:-$root/build}
cmake_options=()
libraries=(libboost-dev libboost-program-options-dev libeigen3-dev libfftw3-dev libtbb-dev libhdf5-dev libhwy-dev
  libyaml-cpp-dev libfmt-dev nlohmann-json3-dev libjs-chart.js doctest-dev libicu-dev zlib1g-dev)
opencl_libraries=(ocl-icd-opencl-dev opencl-clhpp-headers libvkfft-dev)

# install_packages NAME...
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. The build needs the equivalents of: $*"
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing with apt-get: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# The build uses these if it finds them. PoCL is a device on the processor, for the tests.
install_parallel_packages() {
  install_packages "${opencl_libraries[@]}" pocl-opencl-icd libopenmpi-dev openmpi-bin
}

# make_venv FOLDER REQUIREMENT...
make_venv() {
  install_packages python3-venv python3-dev
  [[ -x $1/bin/pip ]] || /usr/bin/python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
}

# build_targets TARGET...
build_targets() {
  install_packages g++ make cmake pkg-config "${libraries[@]}"
  echo "Building in $build"
  cmake -S "$root" -B "$build" --log-level=WARNING "${cmake_options[@]}"
  cmake --build "$build" --parallel "$(nproc)" --target "$@"
}
