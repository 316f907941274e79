# Script: writes OUTPUT, which defines rvoxel::commit(). The file is touched only when the commit
# changes, and nothing includes it, so a new commit costs one tiny compilation.

set(commit "")
if(EXISTS ${SOURCE_DIR}/.git)
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
                  WORKING_DIRECTORY ${SOURCE_DIR} OUTPUT_VARIABLE commit
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()

file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "#include \"support/version.hpp\"

std::string_view rvoxel::version() { return \"${VERSION}\"; }
std::string_view rvoxel::commit() { return \"${commit}\"; }
")
