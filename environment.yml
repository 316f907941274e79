# The compiler and the libraries from conda-forge, for systems that are too old or give no root:
#   conda env create -f environment.yml && conda activate rvoxel && scripts/quickstart.sh
name: rvoxel
channels:
  - conda-forge
  - nodefaults
dependencies:
  - binutils
  - cxx-compiler
  - cmake>=3.22
  - ninja
  - git
  - bzip2
  - ceres-solver>=2.1
  - cli11
  - eigen=3.4
  - embree>=3,<5
  - fmt
  - geographiclib-cpp>=2
  - gmock
  - gtest
  - libdeflate
  - libhwy>=1.0
  - libpcap>=1.10
  - libsqlite
  - lz4-c
  - nlohmann_json
  - spdlog>=1.11 # Older builds bundle a fmt of their own.
  - tbb-devel
  - zstd
  - python>=3.10,<3.14
  - pip
variables:
  RVOXEL_WITH_PCL: "OFF" # PCL would bring VTK and Qt.
