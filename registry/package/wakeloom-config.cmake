# find_package(wakeloom) gives wakeloom::framework, for plugins, and wakeloom::wakeloom, for programs.
enable_language(C) # finding HDF5 needs it
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/targets.cmake)
