pkg_check_modules(Ogg REQUIRED IMPORTED_TARGET ogg)

saol_library(bank
  SOURCES
    bank.cpp
    channel.cpp
    collection.cpp
    modulator.cpp
    parameters.cpp
    selection.cpp
    vorbis_sample.cpp
    wave.cpp
  USES saol_midi saol_sound saol_support PkgConfig::Ogg)
