# Finds the libraries that the chosen parts need. Those that are missing are named all at once.

set(missing_packages "")

# Conda's compiler goes with conda's libraries, but CMake would mix the system's in.
if(DEFINED ENV{CONDA_PREFIX})
  string(FIND ${CMAKE_CXX_COMPILER} "$ENV{CONDA_PREFIX}/" position)
  if(position EQUAL 0)
    list(APPEND CMAKE_PREFIX_PATH $ENV{CONDA_PREFIX})
  endif()
endif()

# `package` is Debian's. The other arguments are those of find_package.
macro(rvoxel_find_package package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND missing_packages ${package})
  endif()
endmacro()

# Sets <NAME>_LIBRARY, for a library that has no CMake package on every system.
macro(rvoxel_find_library name header)
  string(TOUPPER ${name} prefix)
  find_library(${prefix}_LIBRARY ${name})
  find_path(${prefix}_INCLUDE_DIR ${header})
  if(NOT ${prefix}_LIBRARY OR NOT ${prefix}_INCLUDE_DIR)
    string(TOLOWER lib${name}-dev package)
    list(APPEND missing_packages ${package})
  endif()
endmacro()

set(other_roads "Without root, or on an older system, use conda with environment.yml, or a wheel that "
                "was built elsewhere. See docs/installation.md.")

# Asking for a version would rule out either Eigen 3.4 or Eigen 5.
rvoxel_find_package(libeigen3-dev Eigen3 NO_MODULE)
if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
  list(APPEND missing_packages libeigen3-dev)
endif()
rvoxel_find_package(libtbb-dev TBB)
rvoxel_find_package(libhwy-dev hwy)

if(RVOXEL_BUILD_PIPELINE OR RVOXEL_BUILD_TOOLS)
  rvoxel_find_package(libfmt-dev fmt)
  rvoxel_find_package(nlohmann-json3-dev nlohmann_json)
  enable_language(C) # Ceres finds SuiteSparse, whose newer versions look for OpenMP in C.
  rvoxel_find_package(libceres-dev Ceres 2.1)
  rvoxel_find_package(libbz2-dev BZip2)
  rvoxel_find_package(libsqlite3-dev SQLite3)
  rvoxel_find_library(deflate libdeflate.h) # For its CRC-32, which uses the CPU's instructions.
  rvoxel_find_library(GeographicLib GeographicLib/UTMUPS.hpp)
  rvoxel_find_library(lz4 lz4frame.h)
  rvoxel_find_library(pcap pcap/pcap.h)
  rvoxel_find_library(zstd zstd.h)
  if(TARGET SQLite3::SQLite3) # Its name since CMake 4.3.
    set(sqlite_target SQLite3::SQLite3)
  else()
    set(sqlite_target SQLite::SQLite3)
  endif()
endif()

if(RVOXEL_BUILD_TOOLS)
  rvoxel_find_package(libcli11-dev CLI11)
  rvoxel_find_package(libspdlog-dev spdlog)
  rvoxel_find_package(libembree-dev embree)
  if(RVOXEL_BUILD_TESTS)
    rvoxel_find_package("libgtest-dev libgmock-dev" GTest)
  endif()
  if(RVOXEL_BUILD_PYTHON)
    rvoxel_find_package(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module)
  endif()
endif()

if(missing_packages)
  list(JOIN missing_packages " " packages)
  message(FATAL_ERROR "rvoxel needs libraries that were not found. On Debian or Ubuntu:\n"
                      "  sudo apt-get install ${packages}\n" ${other_roads})
endif()
if(hwy_VERSION AND hwy_VERSION VERSION_LESS 1.0)
  message(FATAL_ERROR "rvoxel needs Highway 1.0 or later, and found ${hwy_VERSION}.\n" ${other_roads})
endif()
