# find_package(wakeloom) gives wakeloom::framework, for plugins, and wakeloom::wakeloom, for programs.
include(CMakeFindDependencyMacro)
find_dependency(Boost 1.74 CONFIG)
find_dependency(fmt CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/targets.cmake)
