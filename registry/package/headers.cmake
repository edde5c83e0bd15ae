# The headers that are installed, and their hash, which is a plugin's stamp.
file(GLOB_RECURSE installed_headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} framework/*.hpp)
foreach(internal
    "(panels|recording|backend/[a-z]+|files)/"
    "core/(cache|linear_algebra|memory_limit|products)\\."
    "farm/plant_file\\."
    "results/(file_list|method|turbine_files)\\."
    "simulation/(grounded_inflow|guards|wind_sensor)\\.")
  list(FILTER installed_headers EXCLUDE REGEX "^framework/${internal}")
endforeach()
foreach(header checksum coordinates table table_header text_file units)
  list(APPEND installed_headers framework/files/${header}.hpp)
endforeach()
list(APPEND installed_headers framework/mesh/stencils.cl registry/wakeloom.hpp registry/wakeloom.h)

set(generated_headers ${PROJECT_BINARY_DIR})
set(headers_hash ${generated_headers}/framework/parameters/headers_hash.hpp)
add_custom_command(OUTPUT ${headers_hash}
  COMMAND ${CMAKE_COMMAND} "-DHEADERS=${installed_headers}" -DOUTPUT=${headers_hash}
    -P ${CMAKE_CURRENT_LIST_DIR}/hash_headers.cmake
  DEPENDS ${installed_headers} ${CMAKE_CURRENT_LIST_DIR}/hash_headers.cmake
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} VERBATIM)
