# Any test that needs a small bank can build one with this.
saol_library(bank_builder SOURCES bank_builder.cpp)

saol_test(sasbf
  SOURCES dls_test.cpp player.cpp soundfont_test.cpp synthesizer_test.cpp voice_test.cpp
  USES saol_bank_builder saol_bank_readers saol_synth)
