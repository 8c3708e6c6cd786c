add_library(saol_header INTERFACE)
