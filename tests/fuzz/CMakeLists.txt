# Every build compiles the targets, so that they keep up. The `sanitize` preset links them with libFuzzer.

add_custom_target(fuzzers)

add_library(fuzz_entry OBJECT entry.cpp)
target_link_libraries(fuzz_entry PUBLIC saol_support)

# saol_fuzzer(NAME SOURCE libraries...)
function(saol_fuzzer name source)
  if(SAOL_SANITIZE)
    add_executable(fuzz_${name} ${source})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${source})
  endif()
  target_link_libraries(fuzz_${name} PRIVATE fuzz_entry ${ARGN})
  add_dependencies(fuzzers fuzz_${name})
endfunction()

saol_fuzzer(saol saol.cpp saol_frontend)
saol_fuzzer(sasl sasl.cpp saol_score saol_syntax)
saol_fuzzer(midi midi.cpp saol_score)
saol_fuzzer(raw_stream raw_stream.cpp saol_streams)
saol_fuzzer(iso_file iso_file.cpp saol_bitstream)
saol_fuzzer(sf2 bank.cpp saol_sasbf)
saol_fuzzer(dls bank.cpp saol_sasbf)
target_compile_definitions(fuzz_sf2 PRIVATE BANK_TYPE="sfbk")
target_compile_definitions(fuzz_dls PRIVATE BANK_TYPE="DLS ")

add_executable(write_seeds write_seeds.cpp)
target_compile_options(write_seeds PRIVATE -O0)
target_link_libraries(write_seeds PRIVATE saol_bank_builder saol_bitstream)
add_dependencies(fuzzers write_seeds)
