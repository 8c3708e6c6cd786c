saol_python_test(verdicts verdicts_test.py)
set_property(TEST verdicts APPEND PROPERTY ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER}" "CMAKE_GENERATOR=${CMAKE_GENERATOR}")
