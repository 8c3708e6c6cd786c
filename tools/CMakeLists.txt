add_subdirectory(profiler)
