saol_test(ir SOURCES text_test.cpp verifier_test.cpp USES saol_analysis saol_ir saol_support)
saol_python_test(compiler.same_value same_value_test.py)
saol_python_test(compiler.vectors vectors_test.py)
