cmake_minimum_required(VERSION 3.22)
project(wakeloom VERSION 0.1.0 LANGUAGES C CXX) # FindHDF5 needs C

option(WAKELOOM_DOUBLE "Store the wake in double precision" OFF)
option(WAKELOOM_OPENCL "Use OpenCL if it is found, with VkFFT" ON)
option(WAKELOOM_MPI "Use MPI if it is found" ON)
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
if(WAKELOOM_DOUBLE)
  add_compile_options(-Wno-psabi) # vectors of four doubles pass only between inlined functions
endif()

file(GLOB_RECURSE framework_sources CONFIGURE_DEPENDS framework/*.cpp)
add_library(wakeloom_framework STATIC ${framework_sources})
target_include_directories(wakeloom_framework
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/wakeloom>)
target_compile_features(wakeloom_framework PUBLIC cxx_std_20)
# Plugins link it too.
set_target_properties(wakeloom_framework PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(wakeloom_framework PRIVATE -fno-semantic-interposition)
target_compile_definitions(wakeloom_framework PUBLIC $<$<BOOL:${WAKELOOM_DOUBLE}>:WAKELOOM_DOUBLE>)
target_link_libraries(wakeloom_framework
  PUBLIC Boost::headers fmt::fmt TBB::tbb
  PRIVATE Eigen3::Eigen HDF5::HDF5 nlohmann_json::nlohmann_json PkgConfig::HIGHWAY PkgConfig::ICU PkgConfig::YAML ZLIB::ZLIB)

# The framework's kernels, by their paths.
file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} framework/*.cl)
set(kernels "#include <string_view>\nnamespace wakeloom {\nconst char* device_source(std::string_view path) {\n")
foreach(path IN LISTS kernel_files)
  file(READ ${path} text)
  string(APPEND kernels "if (path == \"${path}\") return R\"wakeloom(${text})wakeloom\";\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/kernels.txt "${kernels}return nullptr;\n}\n}\n")
configure_file(${PROJECT_BINARY_DIR}/kernels.txt kernels.cpp COPYONLY)
target_sources(wakeloom_framework PRIVATE ${PROJECT_BINARY_DIR}/kernels.cpp)

# On x86 GCC otherwise leaves the two pairs of an unrolled loop one after the other.
set_source_files_properties(framework/summation/pairs.cpp PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns>")
# oneTBB's flow graph casts a task that it has already destroyed, which the sanitizer would report.
set_source_files_properties(framework/core/task_graph.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)

file(GLOB_RECURSE module_sources CONFIGURE_DEPENDS modules/*.cpp)
if(WAKELOOM_OPENCL AND NOT WAKELOOM_DOUBLE)
  find_package(OpenCL 1.2 QUIET)
  find_path(VKFFT_INCLUDE_DIR vkFFT.h PATH_SUFFIXES VkFFT vkFFT)
endif()
if(OpenCL_FOUND AND VKFFT_INCLUDE_DIR)
  list(FILTER module_sources EXCLUDE REGEX "/without_opencl\\.cpp$")
  add_library(wakeloom_modules STATIC ${module_sources})
  target_include_directories(wakeloom_modules SYSTEM PRIVATE ${OpenCL_INCLUDE_DIRS} ${VKFFT_INCLUDE_DIR})
  target_link_libraries(wakeloom_modules PRIVATE ${OpenCL_LIBRARIES})
  # VkFFT only writes kernels on the host, and takes minutes to optimise.
  set_source_files_properties(modules/device/opencl/transform.cpp PROPERTIES
    COMPILE_OPTIONS "-O0;-fno-sanitize=all" SKIP_PRECOMPILE_HEADERS ON)
else()
  message(STATUS "Building without OpenCL")
  list(FILTER module_sources EXCLUDE REGEX "/modules/device/opencl/")
  add_library(wakeloom_modules STATIC ${module_sources})
endif()
target_link_libraries(wakeloom_modules PUBLIC wakeloom_framework PRIVATE Eigen3::Eigen PkgConfig::FFTW PkgConfig::HIGHWAY ${CMAKE_DL_LIBS})

file(GLOB_RECURSE registry_sources CONFIGURE_DEPENDS registry/*.cpp)
list(FILTER registry_sources EXCLUDE REGEX "/(main|cluster/launch)\\.cpp$")
add_library(wakeloom_registry STATIC ${registry_sources})
file(RELATIVE_PATH data_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/wakeloom)
target_compile_definitions(wakeloom_registry
  PRIVATE WAKELOOM_VERSION="${PROJECT_VERSION}" WAKELOOM_DATA_FROM_PROGRAM="${data_from_program}" BOOST_DLL_USE_STD_FS)
target_link_libraries(wakeloom_registry
  PUBLIC wakeloom_modules
  PRIVATE Boost::program_options HDF5::HDF5 nlohmann_json::nlohmann_json PkgConfig::YAML ${CMAKE_DL_LIBS})

# Text files that the program carries within it, each as a function of registry/embedded.hpp.
set(embedded "#include \"registry/embedded.hpp\"\n")
foreach(entry chart_library=${WAKELOOM_CHART_JS} report_page=registry/report/page.html report_charts=registry/report/charts.js
    report_of_run=registry/report/run.js report_of_study=registry/report/study.js completion=registry/package/completion.bash)
  string(REGEX MATCH "^([a-z_]+)=(.*)" entry ${entry})
  get_filename_component(path ${CMAKE_MATCH_2} ABSOLUTE)
  file(READ ${path} text)
  string(APPEND embedded "const char* wakeloom::embedded::${CMAKE_MATCH_1}() { return R\"wakeloom(${text})wakeloom\"; }\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/embedded.txt "${embedded}")
configure_file(${PROJECT_BINARY_DIR}/embedded.txt embedded.cpp COPYONLY)
target_sources(wakeloom_registry PRIVATE ${PROJECT_BINARY_DIR}/embedded.cpp)

add_executable(wakeloom registry/commands/main.cpp registry/cluster/launch.cpp)
target_link_libraries(wakeloom PRIVATE wakeloom_registry)
if(WAKELOOM_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(MPI_C_FOUND)
  target_compile_definitions(wakeloom PRIVATE WAKELOOM_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(wakeloom PRIVATE MPI::MPI_C PkgConfig::HIGHWAY)
else()
  message(STATUS "Building without MPI")
endif()

# Most of the compiler's time goes into the standard headers, and into optimising code that runs once.
function(precompile_headers target)
  if(NOT CMAKE_UNITY_BUILD)
    target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <cmath> <deque> <filesystem> <functional> <map>
      <memory> <mutex> <optional> <span> <string> <variant> <vector> <fmt/format.h> ${ARGN})
  endif()
endfunction()
foreach(target wakeloom_framework wakeloom_modules wakeloom_registry)
  precompile_headers(${target})
endforeach()
set(light_optimisation $<$<CONFIG:Release>:-O1>)
target_compile_options(wakeloom_registry PRIVATE ${light_optimisation})
if(NOT CMAKE_UNITY_BUILD)
  file(GLOB reader_sources CONFIGURE_DEPENDS framework/files/*.cpp modules/*_reader/*.cpp
    modules/*_reader/*/*.cpp)
  set_source_files_properties(${reader_sources} PROPERTIES COMPILE_OPTIONS "${light_optimisation}")
endif()

# So that `wakeloom new` finds the ready cases before they are installed.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/configs SYMBOLIC)
include(registry/package/install.cmake)

if(WAKELOOM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
