include(${CMAKE_CURRENT_LIST_DIR}/PrecompiledHeaders.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/TargetList.cmake)

# saol_library(NAME SOURCES files... USES libraries...)
# One folder's library, saol_NAME. Headers are included by their path from the project's root.
# Its files may include only its own headers and those of USES; scripts/lint checks that.
function(saol_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_library(saol_${name} STATIC ${arg_SOURCES})
  target_include_directories(saol_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(saol_${name} PUBLIC ${arg_USES})
  saol_share_headers(saol_${name} standard)
endfunction()

# saol_test(NAME SOURCES files... USES libraries...)
# A GoogleTest program, NAME_test. Test code is not optimised: it builds faster than it would run.
function(saol_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_executable(${name}_test ${arg_SOURCES})
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_compile_options(${name}_test PRIVATE -O0)
  target_link_libraries(${name}_test PRIVATE ${arg_USES} GTest::gmock GTest::gtest_main)
  saol_share_headers(${name}_test testing)
  gtest_discover_tests(${name}_test TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES TIMEOUT 300)
endfunction()

# saol_python_test(NAME SCRIPT arguments...)
# A script that tests the built command through tests/harness.py. If unittest skips any of its tests and none fails,
# the whole script shows as skipped.
function(saol_python_test name script)
  add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_REGULAR_EXPRESSION "\nOK [(]skipped="
    ENVIRONMENT "SAOL=$<TARGET_FILE:saol>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests")
endfunction()
