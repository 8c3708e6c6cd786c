saol_test(runtime
  SOURCES dsp/signal_test.cpp services/runtime_test.cpp tables/generators_test.cpp
  USES saol_services)
