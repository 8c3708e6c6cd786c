saol_test(library SOURCES math_test.cpp signatures_test.cpp USES saol_library)
