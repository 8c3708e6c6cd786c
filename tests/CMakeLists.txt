find_package(GTest REQUIRED)
include(GoogleTest)
# Debian's NumPy belongs to the system's Python, whatever comes first on the path.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin REQUIRED)

saol_precompile(testing USES GTest::gmock OPTIONS -O0 HEADERS <gmock/gmock.h> <gtest/gtest.h>)

add_subdirectory(support)
add_subdirectory(runtime)
add_subdirectory(sasbf)
add_subdirectory(scheduler)
add_subdirectory(bitstream)
add_subdirectory(compiler)
add_subdirectory(api)
add_subdirectory(cli)
add_subdirectory(conformance)
add_subdirectory(properties)
add_subdirectory(fuzz)
# These count the calls of malloc, which AddressSanitizer replaces too.
if(NOT SAOL_SANITIZE)
  add_subdirectory(embedding)
  add_subdirectory(live)
endif()
add_subdirectory(install)
