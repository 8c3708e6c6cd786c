add_subdirectory(console)
add_subdirectory(live)
