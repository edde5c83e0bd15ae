include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wakeloom)

# Plugins link wakeloom::framework, and programs wakeloom::wakeloom. Both give the one shared library.
add_library(framework INTERFACE)
target_link_libraries(framework INTERFACE wakeloom_library)
set_target_properties(wakeloom_library PROPERTIES EXPORT_NAME wakeloom)
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(wakeloom PROPERTIES INSTALL_RPATH $ORIGIN/${library_from_program})
install(TARGETS wakeloom)
install(TARGETS wakeloom_library framework EXPORT targets)
install(EXPORT targets NAMESPACE wakeloom:: DESTINATION ${package_folder})
write_basic_package_version_file(wakeloom-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES registry/package/wakeloom-config.cmake registry/package/dependencies.cmake
  ${PROJECT_BINARY_DIR}/wakeloom-config-version.cmake DESTINATION ${package_folder})

install(DIRECTORY framework DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wakeloom FILES_MATCHING PATTERN *.hpp
  PATTERN panels EXCLUDE)
install(FILES registry/wakeloom.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wakeloom/registry)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/wakeloom PATTERN *.py EXCLUDE)
install(DIRECTORY examples/plugin examples/coupling DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(FILES examples/cluster.slurm DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES registry/package/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME wakeloom)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Wakeloom project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Loads and wakes of turbines, rotors and wings by vortex methods")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The program, its ready cases, and the library and headers for plugins.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only plugins and programs need these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "g++, cmake, pkg-config, libboost-dev, libboost-program-options-dev, libeigen3-dev, \
libfftw3-dev, libtbb-dev, libhdf5-dev, libhwy-dev, libyaml-cpp-dev, libfmt-dev, nlohmann-json3-dev, zlib1g-dev")
set(CPACK_STRIP_FILES ON)
include(CPack)
