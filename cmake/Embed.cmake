# Script: writes OUTPUT, which defines FUNCTION to return the names and contents of FILES.

set(entries "")
foreach(file IN LISTS FILES)
  cmake_path(GET file FILENAME name)
  file(READ ${file} hex HEX)
  file(SIZE ${file} size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
  string(APPEND entries "    {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()

string(REGEX MATCH "^(.+)::([a-z_]+)$" parts ${FUNCTION})
file(WRITE ${OUTPUT} "#include \"support/embedded.hpp\"

namespace ${CMAKE_MATCH_1} {

EmbeddedFiles ${CMAKE_MATCH_2}() {
  static constexpr EmbeddedFile kFiles[] = {
${entries}  };
  return kFiles;
}

}  // namespace ${CMAKE_MATCH_1}
")
