# The kinds of target that the project has: layers, programs, test suites and tools.

function(rvoxel_configure_target target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
                                           -fno-semantic-interposition)
  if(RVOXEL_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(RVOXEL_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
      target_compile_options(${target} PRIVATE
                             -fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/cmake/sanitizer_ignorelist.txt)
    endif()
  endif()
endfunction()

# For code off the hot path. -O3 would build slower, and draws false warnings from GCC 12. With
# sanitizers, any optimisation takes longer to compile than it saves, unless the tests of the
# numerical rooms are run. The scripts that run those set RVOXEL_OPTIMISE_NUMERICS.
function(rvoxel_limit_optimisation target release_level)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  if((RVOXEL_SANITIZE OR RVOXEL_SANITIZE_THREADS)
     AND NOT (RVOXEL_OPTIMISE_NUMERICS AND target MATCHES "^rvoxel_(eval_layer|gnss|graph|refine)$"))
    target_compile_options(${target} PRIVATE -O0)
  else()
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${release_level}>)
  endif()
endfunction()

# Adds these folders of src/.
function(rvoxel_add_rooms)
  foreach(room ${ARGN})
    add_subdirectory(src/${room})
  endforeach()
endfunction()

# A static library rvoxel::<name>. A call into a layer that USES does not list fails to link.
# Its target is rvoxel_<name>, or rvoxel_<name>_layer where a program has that name.
function(rvoxel_add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;PRIVATE")
  set(target rvoxel_${name})
  if(name MATCHES "^(eval|sim|sweep)$")
    string(APPEND target _layer)
  endif()
  add_library(${target} STATIC ${arg_SOURCES})
  add_library(rvoxel::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY rvoxel_layers ${target})
  # No public header shows these packages, so the installed package only has to link to them.
  foreach(links arg_USES arg_PRIVATE)
    list(TRANSFORM ${links} REPLACE "^(BZip2|Ceres|fmt|nlohmann_json|SQLite3?)::.+"
         "$<BUILD_INTERFACE:\\0>$<INSTALL_INTERFACE:rvoxel::system_libraries>")
  endforeach()
  target_link_libraries(${target} PUBLIC ${arg_USES} PRIVATE ${arg_PRIVATE})
  rvoxel_configure_target(${target})
  if(name MATCHES "^(dataset|eval|gnss|graph|pipeline|refine|report|support)$")
    rvoxel_limit_optimisation(${target} -O2)
  elseif(name MATCHES "^(cli.*|config|sweep)$")
    rvoxel_limit_optimisation(${target} -O1)
  endif()
endfunction()

# Builds FILES into `target`, as `rvoxel::EmbeddedFiles <function>()`. Give the function with its
# namespace, and declare it where it is used.
function(rvoxel_embed_files target function)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "FILES")
  list(TRANSFORM arg_FILES PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ REGEX "^[^/]")
  string(MAKE_C_IDENTIFIER ${function} stem)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${stem}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(
    OUTPUT ${output} DEPENDS ${arg_FILES} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DFILES=${arg_FILES}" -DFUNCTION=${function} -DOUTPUT=${output} -P ${script})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                                                   COMPILE_OPTIONS -Wno-overlength-strings)
endfunction()

# The program apps/<name>.cpp.
function(rvoxel_add_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  add_executable(${name} ${PROJECT_SOURCE_DIR}/apps/${name}.cpp)
  target_link_libraries(${name} PRIVATE ${arg_USES})
  rvoxel_configure_target(${name})
  rvoxel_limit_optimisation(${name} -O1)
  install(TARGETS ${name})
endfunction()

# A program in build/tests, which is not installed and may use the headers under tests/.
function(rvoxel_add_test_program target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_executable(${target} ${arg_SOURCES})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${target} PRIVATE ${arg_USES})
  rvoxel_configure_target(${target})
endfunction()

# The program <name>.cpp, for the benchmarks.
function(rvoxel_add_tool name)
  rvoxel_add_test_program(${name} SOURCES ${name}.cpp ${ARGN})
  rvoxel_limit_optimisation(${name} -O1)
endfunction()

# A GoogleTest program <name>_tests, whose cases carry the CTest label <name>.
function(rvoxel_add_tests name)
  rvoxel_add_test_program(${name}_tests ${ARGN})
  target_compile_definitions(${name}_tests PRIVATE RVOXEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                   RVOXEL_BIN_DIR="${PROJECT_BINARY_DIR}/bin")
  target_link_libraries(${name}_tests PRIVATE GTest::gmock GTest::gtest_main Eigen3::Eigen
                                              nlohmann_json::nlohmann_json)
  # The work is in the layers; optimising the test bodies would only slow the build.
  target_compile_options(${name}_tests PRIVATE -O0)
  # With Clang, the smallest suite precompiles the large headers for all. GCC gets slower by it.
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND name STREQUAL core)
    target_precompile_headers(core_tests PRIVATE <gmock/gmock.h> <Eigen/Geometry> <filesystem> <fstream>
                                                 <nlohmann/json.hpp> <random>)
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    target_precompile_headers(${name}_tests REUSE_FROM core_tests)
  endif()
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${name})
endfunction()

# One CTest case that runs the Python of a virtual `environment`, and is skipped without that.
function(rvoxel_add_python_test name environment)
  add_test(NAME ${name} COMMAND sh -c [[test -x "$0" || exit 77; exec "$0" -B "$@"]]
                                ${PROJECT_SOURCE_DIR}/${environment}/bin/python ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS python SKIP_RETURN_CODE 77 COST 100
                                          ENVIRONMENT RVOXEL_BIN=${PROJECT_BINARY_DIR}/bin)
endfunction()

function(rvoxel_add_pytest name path)
  rvoxel_add_python_test(${name} .venv -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${path})
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python/site)
endfunction()
