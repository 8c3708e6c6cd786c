saol_library(bank_readers
  SOURCES
    dls_articulation.cpp
    dls_condition.cpp
    dls_reader.cpp
    file_image.cpp
    load_bank.cpp
    sample_decoder.cpp
    soundfont_reader.cpp
    soundfont_zones.cpp
  USES saol_bank saol_sound saol_support)
