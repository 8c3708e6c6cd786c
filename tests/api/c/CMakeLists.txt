add_library(saol_system_calls OBJECT system_calls.cpp)
target_include_directories(saol_system_calls PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(saol_system_calls PUBLIC SAOL_IS_SANITIZED=$<BOOL:${SAOL_SANITIZE}>)

set(busy ${CMAKE_CURRENT_SOURCE_DIR}/busy.saol)
add_custom_command(OUTPUT busy.so COMMAND saol compile -q ${busy} -o busy.so DEPENDS saol ${busy})
add_custom_command(OUTPUT busy.mp4 COMMAND saol encode -q ${busy} -o busy.mp4 DEPENDS saol ${busy})
add_custom_target(embedding_inputs DEPENDS busy.so busy.mp4)
set(folders SAOL_TEST_SOURCES="${CMAKE_CURRENT_SOURCE_DIR}" SAOL_TEST_PRODUCTS="${CMAKE_CURRENT_BINARY_DIR}")

saol_test(embedding
  SOURCES c_api_test.cpp real_time_test.cpp threads_test.cpp
  USES saol_shared saol_system_calls saol_bank_builder saol_containers)
target_compile_definitions(embedding_test PRIVATE ${folders})
add_dependencies(embedding_test embedding_inputs)

# A sanitized library cannot be linked into a plain C program.
if(NOT SAOL_SANITIZE)
  saol_python_test(embedding.libraries libraries_test.py)
  set_property(TEST embedding.libraries APPEND PROPERTY ENVIRONMENT CC=${CMAKE_C_COMPILER})
endif()
