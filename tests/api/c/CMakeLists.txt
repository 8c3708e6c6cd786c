add_library(saol_system_calls OBJECT system_calls.cpp)
target_include_directories(saol_system_calls PUBLIC ${PROJECT_SOURCE_DIR})

set(busy ${CMAKE_CURRENT_SOURCE_DIR}/busy.saol)
add_custom_command(OUTPUT busy.so COMMAND saol compile -q ${busy} -o busy.so DEPENDS saol ${busy})
add_custom_command(OUTPUT busy.mp4 COMMAND saol encode -q ${busy} -o busy.mp4 DEPENDS saol ${busy})
add_custom_target(embedding_inputs ALL DEPENDS busy.so busy.mp4)
set(folders SAOL_TEST_SOURCES="${CMAKE_CURRENT_SOURCE_DIR}" SAOL_TEST_PRODUCTS="${CMAKE_CURRENT_BINARY_DIR}")

saol_test(embedding
  SOURCES c_api_test.cpp real_time_test.cpp threads_test.cpp
  USES saol_shared saol_system_calls saol_bank_builder saol_containers)
target_compile_definitions(embedding_test PRIVATE ${folders})

saol_python_test(embedding.libraries libraries_test.py)
set_property(TEST embedding.libraries APPEND PROPERTY ENVIRONMENT CC=${CMAKE_C_COMPILER})

# `check-threads` builds the sources of libsaol-runtime once more, under ThreadSanitizer. That takes minutes, so
# it is no part of the default build.
add_executable(threads_sanitized EXCLUDE_FROM_ALL threads_test.cpp)
foreach(part runtime_shared c piece decoder containers bitstream score midi sound scheduler audio events notes reports
    synth voice bank_readers bank services tables dsp memory abi support bank_builder)
  get_target_property(folder saol_${part} SOURCE_DIR)
  get_target_property(sources saol_${part} SOURCES)
  list(TRANSFORM sources PREPEND ${folder}/)
  target_sources(threads_sanitized PRIVATE ${sources})
  foreach(source IN LISTS sources)
    get_source_file_property(options ${source} DIRECTORY ${folder} COMPILE_OPTIONS)
    if(options)
      set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${options}")
    endif()
  endforeach()
  target_include_directories(threads_sanitized PRIVATE $<TARGET_PROPERTY:saol_${part},INCLUDE_DIRECTORIES>)
  target_compile_definitions(threads_sanitized PRIVATE $<TARGET_PROPERTY:saol_${part},COMPILE_DEFINITIONS>)
endforeach()
target_include_directories(threads_sanitized PRIVATE ${PROJECT_SOURCE_DIR}/api/include)
target_compile_definitions(threads_sanitized PRIVATE ${folders})
target_compile_options(threads_sanitized PRIVATE -fsanitize=thread -O0 -g1)
target_link_options(threads_sanitized PRIVATE -fsanitize=thread)
# The libraries come only for what they link in turn: each of their symbols is defined above.
target_link_libraries(threads_sanitized PRIVATE saol_piece GTest::gtest_main)
set_target_properties(threads_sanitized PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin EXPORT_COMPILE_COMMANDS OFF)
add_custom_target(check-threads COMMAND threads_sanitized DEPENDS embedding_inputs USES_TERMINAL)
