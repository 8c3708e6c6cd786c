saol_library(signatures SOURCES signatures.cpp USES saol_support)

saol_library(library
  SOURCES
    bank_note.cpp
    buffers.cpp
    buzz.cpp
    checks.cpp
    compressor.cpp
    costs.cpp
    delays.cpp
    effects.cpp
    elementary.cpp
    envelopes.cpp
    filters.cpp
    glide.cpp
    granular.cpp
    interpolation.cpp
    kernel.cpp
    kernels.cpp
    levels.cpp
    math.cpp
    noise.cpp
    oscillators.cpp
    parametric_filters.cpp
    phase.cpp
    pitch.cpp
    rate_conversion.cpp
    spatialize.cpp
    spectral.cpp
    tables.cpp
  USES saol_ir saol_signatures)
