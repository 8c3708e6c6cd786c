find_path(READERWRITERQUEUE_INCLUDE_DIR readerwriterqueue/readerwriterqueue.h REQUIRED)

saol_library(reports
  SOURCES printer.cpp report_log.cpp
  USES saol_abi saol_support)
target_include_directories(saol_reports SYSTEM PRIVATE ${READERWRITERQUEUE_INCLUDE_DIR})
