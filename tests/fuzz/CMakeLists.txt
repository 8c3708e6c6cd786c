# Every build compiles the targets, so that they keep up. The `address` preset links them with libFuzzer.
saol_library(fuzz_targets
  SOURCES bank.cpp iso_file.cpp midi.cpp raw_stream.cpp saol.cpp sasl.cpp
  USES
    saol_bank_readers saol_decoder saol_events saol_frontend saol_ir saol_lowering saol_score saol_synth
    saol_transforms)

add_executable(write_seeds write_seeds.cpp)
target_compile_options(write_seeds PRIVATE -O0)
target_link_libraries(write_seeds PRIVATE saol_bank_builder saol_containers)

if(SAOL_SANITIZE STREQUAL "address")
  add_custom_target(fuzzers DEPENDS write_seeds)

  function(saol_fuzzer name function)
    add_executable(fuzz_${name} entry.cpp)
    target_compile_definitions(fuzz_${name} PRIVATE FUZZ_TARGET=${function})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_link_libraries(fuzz_${name} PRIVATE saol_fuzz_targets)
    add_dependencies(fuzzers fuzz_${name})
  endfunction()

  saol_fuzzer(saol fuzzSaol)
  saol_fuzzer(sasl fuzzSasl)
  saol_fuzzer(midi fuzzMidi)
  saol_fuzzer(raw_stream fuzzRawStream)
  saol_fuzzer(iso_file fuzzIsoFile)
  saol_fuzzer(sf2 fuzzSoundFont)
  saol_fuzzer(dls fuzzDls)
endif()
