add_subdirectory(syntax)
add_subdirectory(ir)
add_subdirectory(library)
add_subdirectory(sema)
