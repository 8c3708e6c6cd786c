# All of the runtime that the compiler may include.
saol_library(abi
  SOURCES module_format.cpp processor.cpp shared_orchestra.cpp
  USES saol_support nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
