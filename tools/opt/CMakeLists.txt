add_executable(saol-opt main.cpp)
target_link_libraries(saol-opt PRIVATE saol_ir saol_support saol_transforms)
saol_share_headers(saol-opt standard)
