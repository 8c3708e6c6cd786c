pkg_check_modules(SpeexDsp REQUIRED IMPORTED_TARGET speexdsp)

saol_library(sound
  SOURCES
    memory_sound.cpp
    resampler.cpp
    sample_file.cpp
    sound_input.cpp
    sound_output.cpp
    wav_writer.cpp
  USES saol_abi saol_support saol_tables PkgConfig::SndFile PkgConfig::SpeexDsp)
