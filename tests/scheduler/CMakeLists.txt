saol_test(scheduler SOURCES bank_test.cpp cycle_test.cpp host_test.cpp score_test.cpp USES saol_scheduler)
