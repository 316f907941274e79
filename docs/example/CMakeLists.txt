cmake_minimum_required(VERSION 3.22)
project(rvoxel_example LANGUAGES CXX)

if(RVOXEL_GIT_URL)
  include(FetchContent)
  set(RVOXEL_GIT_TAG main CACHE STRING "The branch or commit to build")
  FetchContent_Declare(rvoxel GIT_REPOSITORY ${RVOXEL_GIT_URL} GIT_TAG ${RVOXEL_GIT_TAG})
  FetchContent_MakeAvailable(rvoxel)
else()
  find_package(rvoxel 0.1 REQUIRED)
endif()

add_executable(positions positions.cpp)
target_link_libraries(positions PRIVATE rvoxel::odometry)
