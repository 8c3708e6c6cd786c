# A sanitized library cannot be linked into a plain C program.
if(NOT SAOL_SANITIZE)
  saol_python_test(install install_test.py)
  set_property(TEST install APPEND PROPERTY ENVIRONMENT
    "SAOL_BUILD=${PROJECT_BINARY_DIR}" "CC=${CMAKE_C_COMPILER}" "CMAKE_GENERATOR=${CMAKE_GENERATOR}")
endif()

# The test builds this program against the installed files. Here the compiler's warnings and the linter see it.
add_library(installed_player OBJECT player/player.c)
target_include_directories(installed_player PRIVATE ${PROJECT_SOURCE_DIR}/api/include)
