saol_python_test(scripts.check_includes check_includes_test.py)
set_property(TEST scripts.check_includes APPEND PROPERTY ENVIRONMENT
  "CXX=${CMAKE_CXX_COMPILER}" "CMAKE_GENERATOR=${CMAKE_GENERATOR}")
