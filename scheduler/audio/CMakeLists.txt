saol_library(audio
  SOURCES input_feed.cpp mixer.cpp worker.cpp
  USES saol_abi saol_dsp saol_notes saol_sound saol_support Threads::Threads)
