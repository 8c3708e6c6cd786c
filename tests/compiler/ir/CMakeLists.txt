saol_python_test(compiler.vectors vectors_test.py)
