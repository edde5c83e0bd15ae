find_package(doctest REQUIRED CONFIG)

file(GLOB test_sources CONFIGURE_DEPENDS support/*.cpp unit/*.cpp contract/*.cpp verification/*.cpp validation/*.cpp)
# Under a sanitizer only the quick tests are built. The static checks still see the others.
if(CMAKE_CXX_FLAGS MATCHES "sanitize")
  set(quick "/tests/(support/|unit/(archive|blades|checkpoint_file|commands|config|farm_files|filaments|formats|library|readers|tables|task_graph|turbine_files)|contract/(inflow|restart))")
  set(slow_sources ${test_sources})
  list(FILTER test_sources INCLUDE REGEX ${quick})
  list(FILTER slow_sources EXCLUDE REGEX ${quick})
  add_library(wakeloom_slow_tests OBJECT EXCLUDE_FROM_ALL ${slow_sources})
  target_link_libraries(wakeloom_slow_tests PRIVATE wakeloom_program wakeloom_private)
  compile_in_units(wakeloom_slow_tests)
endif()

# The contract tests are compiled once, for the checkout's tests and for the program that the package installs.
set(contract_sources ${test_sources})
list(FILTER contract_sources INCLUDE REGEX "/tests/(contract/[a-z_0-9]+|support/(doctest|support))\\.cpp$")
set(other_sources ${test_sources})
list(REMOVE_ITEM other_sources ${contract_sources})
add_library(wakeloom_contract_tests OBJECT ${contract_sources})
target_link_libraries(wakeloom_contract_tests PUBLIC wakeloom_program wakeloom_private doctest::doctest)
target_compile_options(wakeloom_contract_tests PUBLIC ${light_optimisation})
target_precompile_headers(wakeloom_contract_tests PRIVATE ${common_headers} <random> <doctest/doctest.h>)
set_source_files_properties(support/doctest.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
compile_in_units(wakeloom_contract_tests)

add_executable(wakeloom_tests ${other_sources})
compile_in_units(wakeloom_tests)
add_executable(wakeloom-contract contract/installed/main.cpp)
set_target_properties(wakeloom-contract PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(wakeloom-contract PRIVATE WAKELOOM_DATA_FROM_PROGRAM="${data_from_program}")
foreach(target wakeloom_tests wakeloom-contract)
  target_link_libraries(${target} PRIVATE wakeloom_contract_tests)
  target_precompile_headers(${target} REUSE_FROM wakeloom_contract_tests)
endforeach()

add_library(wakeloom_governor MODULE discon/governor.cpp)
target_compile_features(wakeloom_governor PRIVATE cxx_std_20)
# One source knows the paths, so that a compiler's cache serves the others in any checkout.
set_property(SOURCE support/main.cpp PROPERTY COMPILE_DEFINITIONS WAKELOOM_SOURCE="${PROJECT_SOURCE_DIR}"
  WAKELOOM_PROGRAM="$<TARGET_FILE:wakeloom>" WAKELOOM_DISCON="$<TARGET_FILE:wakeloom_governor>")
if(MPI_C_FOUND AND MPIEXEC_EXECUTABLE)
  set_source_files_properties(verification/ranks.cpp PROPERTIES COMPILE_DEFINITIONS WAKELOOM_MPIRUN="${MPIEXEC_EXECUTABLE}")
endif()
add_dependencies(wakeloom_tests wakeloom wakeloom-contract wakeloom_governor)

# Each file is a doctest suite of its own name, labelled with its folder. It counts as skipped if any of its cases is,
# and none fails.
foreach(source IN LISTS test_sources)
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  string(REGEX REPLACE "\\.cpp$" "" name ${name})
  get_filename_component(label ${name} DIRECTORY)
  if(label STREQUAL "support")
    continue()
  endif()
  # Validation takes hours on a slow machine, so it runs only with `ctest -C Validation`.
  set(only "")
  set(seconds 3000)
  if(label STREQUAL "validation")
    set(only CONFIGURATIONS Validation)
    set(seconds 20000)
  endif()
  add_test(NAME ${name} COMMAND wakeloom_tests --source-file=*tests/${name}.cpp ${only})
  set_tests_properties(${name} PROPERTIES
    LABELS ${label} TIMEOUT ${seconds} SKIP_RETURN_CODE 77 FAIL_REGULAR_EXPRESSION "test cases: +0 \\|"
    ENVIRONMENT XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache)
endforeach()

add_test(NAME package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package ${PROJECT_BINARY_DIR})
add_test(NAME reports COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/reports $<TARGET_FILE:wakeloom>)
set_tests_properties(package reports PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77
  ENVIRONMENT XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache)

if(WAKELOOM_PYTHON)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES LABELS python TIMEOUT 900 ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python;WAKELOOM_PROGRAM=$<TARGET_FILE:wakeloom>;XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache")
endif()

# The test `package` builds the examples as a user would. These targets only let the static checks see them.
file(GLOB example_sources CONFIGURE_DEPENDS ../examples/*/*.cpp plugin/*.cpp)
add_library(wakeloom_examples OBJECT EXCLUDE_FROM_ALL ${example_sources})
target_link_libraries(wakeloom_examples PRIVATE wakeloom_library)

file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmark/*.cpp)
add_executable(wakeloom_benchmark ${benchmark_sources})
target_link_libraries(wakeloom_benchmark PRIVATE wakeloom_program wakeloom_private)
compile_in_units(wakeloom_benchmark)

# Only Clang has libFuzzer. Elsewhere this target lets the static checks see the source.
if(CMAKE_CXX_FLAGS MATCHES "fuzzer")
  add_executable(wakeloom_fuzz fuzz/main.cpp support/fuzz.cpp)
  target_link_options(wakeloom_fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(wakeloom_fuzz OBJECT EXCLUDE_FROM_ALL fuzz/main.cpp)
endif()
target_link_libraries(wakeloom_fuzz PRIVATE wakeloom_program)
