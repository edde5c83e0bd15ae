cmake_minimum_required(VERSION 3.22)
project(wakeloom VERSION 0.1.0 LANGUAGES C CXX) # FindHDF5 needs C

option(WAKELOOM_DOUBLE "Store the wake in double precision" OFF)
option(WAKELOOM_OPENCL "Use OpenCL if it is found, with VkFFT" ON)
option(WAKELOOM_MPI "Use MPI if it is found" ON)
option(WAKELOOM_PYTHON "Build the Python package; needs nanobind" OFF)
option(WAKELOOM_TESTS "Build the tests and the benchmark" ON)
option(WAKELOOM_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "")
endif()

include(GNUInstallDirs)
include(registry/package/dependencies.cmake)
find_file(WAKELOOM_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js NO_DEFAULT_PATH)
if(NOT WAKELOOM_CHART_JS)
  message(FATAL_ERROR "Reports need Chart.js 3. Install libjs-chart.js, or set WAKELOOM_CHART_JS to its chart.min.js.")
endif()

# None of these flags reorders arithmetic or drops NaN: they only let loops with sqrt and floor become vector code.
add_compile_options(-fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=fast)
add_compile_options(-Wall -Wextra -Wconversion -Wno-sign-conversion $<$<BOOL:${WAKELOOM_WERROR}>:-Werror>)
# GCC takes a source that a unity build includes for a header.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
if(WAKELOOM_DOUBLE)
  add_compile_options(-Wno-psabi) # vectors of four doubles pass only between inlined functions
endif()

# All code gets these, so that the library and the program can share a precompiled header.
add_compile_options(-fPIC -fno-semantic-interposition)
# Each of Highway's targets compiles its loops once more. Those with vectors of unknown length (SVE) cannot keep them in
# arrays, as these loops do.
add_compile_definitions("HWY_DISABLED_TARGETS=~(HWY_SCALAR|HWY_EMU128|HWY_AVX2|HWY_AVX3|HWY_NEON)")

include(registry/package/compiling.cmake)
include(registry/package/headers.cmake)

# The library. Code that runs once for a case, or only handles text, is optimised lightly.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} framework/*.cpp modules/*.cpp registry/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "^registry/(program|package|python)/")
if(WAKELOOM_OPENCL AND NOT WAKELOOM_DOUBLE)
  find_package(OpenCL 1.2 QUIET)
  find_path(VKFFT_INCLUDE_DIR vkFFT.h PATH_SUFFIXES VkFFT vkFFT)
  find_file(OPENCL_BINDINGS CL/opencl.hpp)
endif()
if(OpenCL_FOUND AND VKFFT_INCLUDE_DIR AND OPENCL_BINDINGS)
  list(FILTER library_sources EXCLUDE REGEX "/without_opencl\\.cpp$")
  set(opencl_driver OpenCL::OpenCL)
  include_directories(SYSTEM ${VKFFT_INCLUDE_DIR})
else()
  message(STATUS "Building without OpenCL")
  list(FILTER library_sources EXCLUDE REGEX "^modules/device/opencl/")
endif()
set(setup_folders "^(registry|framework/(parameters|files|results|farm|recording|backend/opencl)|modules/([a-z]+_reader|device|farm_control))/")
set(setup_sources ${library_sources})
list(FILTER setup_sources INCLUDE REGEX ${setup_folders})
list(FILTER library_sources EXCLUDE REGEX ${setup_folders})

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} framework/*.cl)
embed_files(kernels device_source ${kernel_files})
add_library(wakeloom_setup OBJECT ${setup_sources} ${PROJECT_BINARY_DIR}/kernels.cpp ${headers_hash})
target_compile_options(wakeloom_setup PRIVATE ${light_optimisation})
add_library(wakeloom_library SHARED ${library_sources} $<TARGET_OBJECTS:wakeloom_setup>)
set_target_properties(wakeloom_library PROPERTIES OUTPUT_NAME wakeloom)
# Calls within the library are direct.
target_link_options(wakeloom_library PRIVATE LINKER:-Bsymbolic-functions)

# What no installed header needs.
add_library(wakeloom_private INTERFACE)
target_link_libraries(wakeloom_private INTERFACE Eigen3::Eigen HDF5::HDF5 nlohmann_json::nlohmann_json PkgConfig::FFTW
  PkgConfig::HIGHWAY PkgConfig::ICU PkgConfig::YAML TBB::tbb ZLIB::ZLIB ${opencl_driver} ${CMAKE_DL_LIBS})
foreach(target wakeloom_library wakeloom_setup)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
    $<BUILD_INTERFACE:${generated_headers}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/wakeloom>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_definitions(${target} PUBLIC $<$<BOOL:${WAKELOOM_DOUBLE}>:WAKELOOM_DOUBLE>)
  target_link_libraries(${target} PUBLIC Boost::headers fmt::fmt PRIVATE $<BUILD_INTERFACE:wakeloom_private>)
  # One for each level of optimisation: GCC does not check that, and crashes.
  target_precompile_headers(${target} PRIVATE ${common_headers})
endforeach()
compile_in_units(wakeloom_library
  geometry "framework/(blades|filaments|interfaces|bodies)"
  fields "framework/(fields|particles|summation)"
  backends "framework/backend"
  small_modules "modules"
  bodies "modules/body"
  structures "modules/structure"
  lifting_bodies "modules/lifting_body"
  wakes "modules/wake"
  poisson_solvers "modules/(poisson|fft)"
  far_fields "modules/far_field"
  flow_modules "modules/(inflow|output|sgs|filter|projection)")
compile_in_units(wakeloom_setup
  files "framework/(parameters|files|results)"
  readers "modules/[a-z]+_reader"
  farms "(framework/farm|modules/farm_control)"
  devices "(framework/backend/opencl|modules/device)"
  registry "registry"
  stepping "registry/(stepping|steady)")

# Highway reads these files again for each instruction set.
set(highway_sources framework/core/products.cpp framework/fields/node_copy.cpp framework/mesh/lanes.cpp
  framework/summation/pairs.cpp modules/fft/butterflies.cpp)
set_source_files_properties(${highway_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# On x86 GCC otherwise leaves the two pairs of an unrolled loop one after the other.
set_source_files_properties(framework/summation/pairs.cpp PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns>")
# Highway declares its NEON vectors with the crypto extension, and GCC cannot put them in a std::array that was declared
# without it. These loops use none of its instructions.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  set_property(SOURCE ${highway_sources} APPEND PROPERTY COMPILE_OPTIONS -march=armv8-a+crypto)
  set_source_files_properties(${highway_sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()
# oneTBB's flow graph casts a task that it has already destroyed, which the sanitizer would report.
set_source_files_properties(framework/core/task_graph.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)
set_source_files_properties(framework/recording/provenance.cpp PROPERTIES
  COMPILE_DEFINITIONS WAKELOOM_VERSION="${PROJECT_VERSION}" SKIP_PRECOMPILE_HEADERS ON)
# VkFFT only writes kernels on the host, and takes minutes to optimise.
set_source_files_properties(modules/device/opencl/transform.cpp PROPERTIES
  COMPILE_OPTIONS "-O0;-fno-sanitize=all" SKIP_PRECOMPILE_HEADERS ON)

# The program: commands, studies and reports.
file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS registry/program/*.cpp)
list(FILTER program_sources EXCLUDE REGEX "/(main|cluster/launch)\\.cpp$")
file(GLOB program_texts CONFIGURE_DEPENDS registry/program/report/*.js registry/program/report/*.html)
embed_files(program_texts program_text ${program_texts} registry/package/completion.bash ${WAKELOOM_CHART_JS})
add_library(wakeloom_program STATIC ${program_sources} ${PROJECT_BINARY_DIR}/program_texts.cpp)
file(RELATIVE_PATH data_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/wakeloom)
target_compile_definitions(wakeloom_program
  PRIVATE WAKELOOM_VERSION="${PROJECT_VERSION}" WAKELOOM_DATA_FROM_PROGRAM="${data_from_program}")
target_compile_options(wakeloom_program PRIVATE ${light_optimisation})
target_link_libraries(wakeloom_program PUBLIC wakeloom_library PRIVATE wakeloom_private Boost::program_options)
target_precompile_headers(wakeloom_program REUSE_FROM wakeloom_setup)
compile_in_units(wakeloom_program program "registry/program")

add_executable(wakeloom registry/program/main.cpp registry/program/cluster/launch.cpp)
target_compile_options(wakeloom PRIVATE ${light_optimisation})
target_link_libraries(wakeloom PRIVATE wakeloom_program wakeloom_private)
target_precompile_headers(wakeloom REUSE_FROM wakeloom_setup)
if(WAKELOOM_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(MPI_C_FOUND)
  target_compile_definitions(wakeloom PRIVATE WAKELOOM_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(wakeloom PRIVATE MPI::MPI_C)
else()
  message(STATUS "Building without MPI")
endif()

# So that `wakeloom new` finds the ready cases before they are installed.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/configs SYMBOLIC)

if(WAKELOOM_PYTHON)
  include(registry/package/python.cmake)
endif()
if(WAKELOOM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(NOT SKBUILD) # a wheel holds only the Python package
  include(registry/package/install.cmake)
endif()
