add_subdirectory(syntax)
add_subdirectory(ir)
add_subdirectory(analysis)
add_subdirectory(vectorise)
add_subdirectory(transforms)
add_subdirectory(library)
add_subdirectory(sema)
add_subdirectory(lowering)
add_subdirectory(codegen)

saol_library(frontend
  SOURCES frontend.cpp
  USES saol_sema saol_support saol_syntax)

saol_library(compiler
  SOURCES compiler.cpp shared_object.cpp
  USES
    saol_abi saol_codegen saol_frontend saol_ir saol_lowering saol_support saol_transforms
    saol_vectorise Threads::Threads)
