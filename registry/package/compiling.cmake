set(light_optimisation $<$<CONFIG:Release>:-O1>)

# Nearly every source reads these.
set(common_headers <algorithm> <chrono> <cmath> <deque> <filesystem> <functional> <map> <memory> <mutex> <optional>
  <set> <span> <string> <variant> <vector> <fmt/format.h>)
foreach(header core/errors core/parallel core/text parameters/module interfaces/lifting_body interfaces/wake)
  list(APPEND common_headers ${PROJECT_SOURCE_DIR}/framework/${header}.hpp)
endforeach()

# compile_in_units(TARGET [NAME REGEX]...)
# Most of the compiler's time goes into the libraries' headers and templates, once for each translation unit. So the
# sources of all folders that match a REGEX share the unit NAME, and any other folder is a unit of its own. File-local
# names must differ within a unit and namespace.
function(compile_in_units target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} ABSOLUTE)
    get_filename_component(folder ${folder} DIRECTORY)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    if(NOT folder MATCHES "^(framework|modules|registry|tests)")
      continue()
    endif()
    string(MAKE_C_IDENTIFIER ${folder} unit)
    set(rules ${ARGN})
    while(rules)
      list(POP_FRONT rules name regex)
      if(folder MATCHES "^${regex}(/|$)")
        set(unit ${name})
      endif()
    endwhile()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
endfunction()

# embed_files(NAME FUNCTION FILE...)
# Writes NAME.cpp, in which wakeloom::FUNCTION gives the text of a file by its name without the folder.
function(embed_files name function)
  set(code "#include <stdexcept>\n#include <string>\nnamespace wakeloom {\nconst char* ${function}(const std::string& name) {\n")
  foreach(path IN LISTS ARGN)
    get_filename_component(file_name ${path} NAME)
    file(READ ${path} text)
    string(APPEND code "if (name == \"${file_name}\") return R\"wakeloom(${text})wakeloom\";\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  file(WRITE ${PROJECT_BINARY_DIR}/${name}.txt "${code}throw std::logic_error(name + \" is not built in\");\n}\n}\n")
  configure_file(${PROJECT_BINARY_DIR}/${name}.txt ${name}.cpp COPYONLY)
endfunction()
