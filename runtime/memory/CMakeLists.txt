saol_library(memory
  SOURCES memory_pool.cpp)
