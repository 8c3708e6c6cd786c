saol_test(codegen SOURCES checked_mode_test.cpp USES saol_abi saol_codegen saol_ir saol_support)
