saol_test(library SOURCES math_test.cpp signatures_test.cpp USES saol_library)
target_compile_definitions(library_test PRIVATE SAOL_OPCODE_MANUAL="${PROJECT_SOURCE_DIR}/docs/opcodes.md")
