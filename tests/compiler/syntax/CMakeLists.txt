saol_test(syntax SOURCES syntax_test.cpp USES saol_syntax)
