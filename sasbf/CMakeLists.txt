pkg_check_modules(Ogg REQUIRED IMPORTED_TARGET ogg)

saol_library(sasbf
  SOURCES
    bank.cpp
    bank_note.cpp
    channel.cpp
    collection.cpp
    dls_articulation.cpp
    dls_condition.cpp
    dls_reader.cpp
    effects.cpp
    file_image.cpp
    interpolate_avx512.cpp
    kernels.cpp
    low_pass.cpp
    memory_sound.cpp
    modulator.cpp
    oscillator.cpp
    parameters.cpp
    parts.cpp
    sample_decoder.cpp
    selection.cpp
    soundfont_reader.cpp
    soundfont_zones.cpp
    synthesizer.cpp
    voice.cpp
    voice_pool.cpp
    vorbis_sample.cpp
    wave.cpp
  USES saol_support PkgConfig::Ogg PkgConfig::SndFile)

# Vectors wider than the baseline's registers pass only between functions that are inlined.
set_source_files_properties(kernels.cpp PROPERTIES COMPILE_OPTIONS -Wno-psabi)
