saol_library(voice
  SOURCES
    interpolate_avx512.cpp
    kernels.cpp
    low_pass.cpp
    oscillator.cpp
    voice.cpp
  USES saol_bank)

# Vectors wider than the baseline's registers pass only between functions that are inlined.
set_source_files_properties(kernels.cpp PROPERTIES COMPILE_OPTIONS -Wno-psabi)
