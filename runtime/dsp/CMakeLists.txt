saol_library(dsp
  SOURCES fft.cpp reverb.cpp speed_changer.cpp
  USES saol_abi)
