saol_test(bitstream
  SOURCES iso_file_test.cpp raw_stream_test.cpp
  USES saol_containers)
