# The Python package. Its extension module holds the program's commands, and links the shared library.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS registry/python/*.cpp)
nanobind_add_module(wakeloom_python NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN wakeloom
  ${binding_sources} registry/program/cluster/launch.cpp)
get_target_property(nanobind_library wakeloom_python LINK_LIBRARIES)
target_compile_options(${nanobind_library} PRIVATE -w)
target_compile_options(wakeloom_python PRIVATE ${light_optimisation})
target_compile_definitions(wakeloom_python PRIVATE WAKELOOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(wakeloom_python PRIVATE wakeloom_program wakeloom_private)
set(python_package ${PROJECT_BINARY_DIR}/python/wakeloom)
set_target_properties(wakeloom_python PROPERTIES
  UNITY_BUILD ON OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${python_package} INSTALL_RPATH $ORIGIN)

# So that PYTHONPATH=build/python gives the package without installing it.
file(GLOB python_sources CONFIGURE_DEPENDS registry/python/wakeloom/*.py* registry/python/wakeloom/py.typed)
file(MAKE_DIRECTORY ${python_package})
foreach(source IN LISTS python_sources ITEMS ${PROJECT_SOURCE_DIR}/configs)
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${python_package}/${name} SYMBOLIC)
endforeach()
configure_file(registry/python/wakeloom/launch ${python_package}/launch COPYONLY)

if(SKBUILD)
  install(TARGETS wakeloom_python wakeloom_library LIBRARY DESTINATION wakeloom)
  install(FILES registry/wakeloom.h DESTINATION wakeloom)
  install(DIRECTORY configs DESTINATION wakeloom PATTERN *.py EXCLUDE)
endif()
