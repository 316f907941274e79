#!/usr/bin/env bash
# Usage: scripts/install.sh [GROUP...]
#
# Installs what is missing on Debian or Ubuntu: system packages through apt, as root or with sudo,
# and Python packages into .venv. Each group includes "build".
#   build      the compiler and the libraries (the default)
#   test       what the Python package needs, the tools that tests compare with, and Chromium
#   lint       the linters
#   benchmark  the odometry packages that scripts/benchmark.py compares with
#   decoders   test, and the packet decoders that tests compare with, in .venv/decoders
#   sanitizers Clang, with its sanitizers and libFuzzer
#   ci         test, lint, decoders, sanitizers, and the programs that some tests need
#   wheel      the tools for scripts/build_wheel.sh
#   slurm      the daemons for scripts/test_slurm.sh
#
# The first call installs over 1.3 GB, mostly for PCL. With RVOXEL_WITH_PCL=OFF in the environment,
# this script leaves PCL out, and the others build without it. In the conda environment of
# environment.yml, it installs only the Python packages.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"

# libembree-dev is Embree 3 or 4, depending on the release. Both work.
packages=(
  g++ cmake ninja-build pkg-config
  libbenchmark-dev libbz2-dev libcli11-dev libeigen3-dev libembree-dev libfmt-dev libgmock-dev
  libgtest-dev libhwy-dev liblz4-dev libspdlog-dev libsqlite3-dev libtbb-dev libzstd-dev
  libceres-dev libdeflate-dev libgeographiclib-dev libpcap-dev nlohmann-json3-dev python3-dev
)
[[ ${RVOXEL_WITH_PCL:-} == OFF ]] || packages+=(libpcl-dev)
requirements=()
wants_decoders=

# Ubuntu has Chromium only as a snap. Without a browser, the tests of the pages are skipped.
add_browser() {
  if grep -qsx ID=debian /etc/os-release; then packages+=(chromium); fi
}

add_group() {
  case $1 in
    build) return ;;
    test) add_browser ;;
    benchmark | wheel) ;;
    lint)
      packages+=(clang-format clang-tidy git jq shellcheck)
      # Debian 12 and 13 have it. Elsewhere, scripts/lint.sh makes do with the default version.
      if grep -qsx ID=debian /etc/os-release; then packages+=(clang-tidy-22); fi
      ;;
    decoders)
      wants_decoders=yes
      add_group test
      return
      ;;
    sanitizers)
      packages+=(clang libclang-rt-dev llvm) # llvm names the lines in reports.
      return
      ;;
    ci)
      add_group lint
      add_group decoders
      add_group sanitizers
      packages+=(dpkg-dev file)
      return
      ;;
    slurm)
      packages+=(iproute2 munge slurm-client slurmctld slurmd)
      return
      ;;
    *) fail "unknown group \"$1\"; see --help" ;;
  esac
  requirements+=(-r "scripts/requirements/$1.txt")
}

is_installed() { [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$1" 2>/dev/null) == ?i* ]]; }

uses_apt() {
  [[ ! -d ${CONDA_PREFIX:-/nowhere}/include/hwy ]] && command -v apt-get >/dev/null
}

apt_get() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  ((EUID == 0)) || apt=(sudo "${apt[@]}")
  "${apt[@]}" "$@" >&2
}

highway_version() { LC_ALL=C apt-cache policy libhwy-dev | awk '/Candidate: [0-9]/ { print $2 }'; }

other_roads="Two roads need neither root nor a newer system; docs/installation.md has both:
  conda env create -f environment.yml && conda activate rvoxel   # and then this command again
  pip install rvoxel-*.whl   # a wheel that scripts/build_wheel.sh has built on Debian 12"

# Of all the libraries, Highway needs the newest system.
refuse_old_system() {
  local version
  version=$(highway_version)
  if [[ -z $version ]]; then # apt may have no lists yet.
    apt_get update || true
    version=$(highway_version)
  fi
  if [[ -z $version ]] || dpkg --compare-versions "$version" lt 1.0; then
    fail "rvoxel needs Highway 1.0, as in Debian 12 or Ubuntu 24.04 with \"universe\", and apt offers \
${version:-none}. Nothing was installed.
$other_roads"
  fi
}

# install_system_packages PACKAGE...
install_system_packages() {
  uses_apt || return 0
  local package missing=()
  for package in "$@"; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]} > 0)) || return 0

  step "Installing ${missing[*]}"
  ((EUID == 0)) || command -v sudo >/dev/null ||
    fail "there is no sudo; as root, run: apt-get install ${missing[*]}
$other_roads"
  # One unreachable third-party source fails the update, and need not stop the installation.
  apt_get update || true
  apt_get install -y --no-install-recommends "${missing[@]}" ||
    fail "apt could not install the packages; on Ubuntu, check that \"universe\" is enabled"
}

# apt and pip each keep one core busy for minutes, so pip runs in the background.
start_pip() {
  install_system_packages ca-certificates python3-venv g++ cmake # A package may lack a wheel.
  if ! .venv/bin/python -m pip --version &>/dev/null; then
    step "Creating .venv"
    python3 -m venv --clear .venv
  fi
  .venv/bin/python -m pip install --quiet --disable-pip-version-check "${requirements[@]}" >&2 &
  pip_job=$!
  trap 'kill "$pip_job" 2>/dev/null || true' EXIT
}

# ouster-sdk needs an older rosbags than the other tests do.
install_decoders() {
  local python=.venv/decoders/bin/python
  "$python" -m pip --version &>/dev/null || python3 -m venv --clear .venv/decoders
  "$python" -m pip install --quiet --disable-pip-version-check -r scripts/requirements/decoders.txt >&2
}

pip_job=
for group in "$@"; do add_group "$group"; done
if uses_apt; then
  refuse_old_system
elif [[ -z ${CONDA_PREFIX:-} ]]; then
  echo "No apt here, so trusting that the equivalents of these are installed: ${packages[*]}" >&2
fi
((${#requirements[@]} == 0)) || start_pip
install_system_packages "${packages[@]}"
[[ -z $pip_job ]] || wait "$pip_job"
trap - EXIT
[[ -z $wants_decoders ]] || install_decoders
