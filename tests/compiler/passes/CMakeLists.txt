find_program(FileCheck_EXECUTABLE NAMES FileCheck-19 FileCheck HINTS /usr/lib/llvm-19/bin REQUIRED)
saol_python_test(compiler.passes run.py $<TARGET_FILE:saol-opt> ${FileCheck_EXECUTABLE})
