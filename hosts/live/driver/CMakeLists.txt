saol_library(driver
  SOURCES driver.cpp
  USES fmt::fmt ${CMAKE_DL_LIBS})
set_source_files_properties(driver.cpp PROPERTIES COMPILE_DEFINITIONS SAOL_RELEASE="${PROJECT_VERSION}")
