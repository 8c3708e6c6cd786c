add_subdirectory(syntax)
add_subdirectory(ir)
add_subdirectory(library)
add_subdirectory(sema)
add_subdirectory(codegen)

saol_library(compiler
  SOURCES compiler.cpp frontend.cpp shared_object.cpp
  USES saol_codegen saol_lowering saol_sema saol_syntax Threads::Threads)
