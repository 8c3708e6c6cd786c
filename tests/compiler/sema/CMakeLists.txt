saol_test(sema SOURCES check_test.cpp USES saol_sema)
