saol_test(runtime
  SOURCES
    generators_test.cpp
    runtime_test.cpp
    sample_test.cpp
    signal_test.cpp
  USES saol_runtime PkgConfig::SndFile)
