saol_library(signatures SOURCES signatures.cpp USES saol_support)

saol_library(library
  SOURCES
    blocks/buffers.cpp
    blocks/checks.cpp
    blocks/elementary.cpp
    blocks/glide.cpp
    blocks/interpolation.cpp
    blocks/phase.cpp
    costs.cpp
    kernel.cpp
    kernels.cpp
    opcodes/bank_note.cpp
    opcodes/buzz.cpp
    opcodes/compressor.cpp
    opcodes/delays.cpp
    opcodes/effects.cpp
    opcodes/envelopes.cpp
    opcodes/filters.cpp
    opcodes/granular.cpp
    opcodes/levels.cpp
    opcodes/math.cpp
    opcodes/noise.cpp
    opcodes/oscillators.cpp
    opcodes/parametric_filters.cpp
    opcodes/pitch.cpp
    opcodes/rate_conversion.cpp
    opcodes/spatialize.cpp
    opcodes/spectral.cpp
    opcodes/tables.cpp
  USES saol_abi saol_ir saol_signatures saol_support)
