# Language level, warnings and build tools, the same for every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# Most files take longer to parse their headers than to compile, so a first build is twice as fast with this.
option(SAOL_PRECOMPILE_HEADERS "Parse the common system headers once" OFF)

# Fused multiply-add would make the sound depend on the machine.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off
  -ffunction-sections -fdata-sections)
# LLVM names libraries that we never call, such as Z3, and each one would slow the start.
add_link_options(-Wl,--gc-sections -Wl,--as-needed)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  if(SAOL_PRECOMPILE_HEADERS)
    set(ccache_settings CCACHE_SLOPPINESS=pch_defines,time_macros)
    add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-Xclang -fno-pch-timestamp>")
  else()
    # Relative paths let every checkout share one cache. A precompiled header holds absolute ones.
    set(ccache_settings CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1)
  endif()
  set(CMAKE_CXX_COMPILER_LAUNCHER env ${ccache_settings} ${CCACHE})
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld SAOL_HAVE_LLD)
if(SAOL_HAVE_LLD)
  add_link_options(-fuse-ld=lld)
endif()

# LLVM's relocations and static constructors are read at every start, so they should fill few pages.
set(compact_start -Wl,-z,pack-relative-relocs,-z,keep-text-section-prefix)
check_linker_flag(CXX "-fuse-ld=lld;${compact_start}" SAOL_HAVE_COMPACT_START)
if(SAOL_HAVE_COMPACT_START)
  add_link_options(${compact_start})
endif()

set(SAOL_SANITIZE OFF CACHE STRING
  "OFF; address, for AddressSanitizer, UBSan and libFuzzer's coverage; or thread, for ThreadSanitizer (needs Clang)")
if(SAOL_SANITIZE STREQUAL "address")
  # The function check reads the bytes before a callee, and generated code may start a mapping.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize=function -fno-sanitize-recover=all)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
elseif(SAOL_SANITIZE STREQUAL "thread")
  set(sanitizers -fsanitize=thread)
elseif(SAOL_SANITIZE)
  message(FATAL_ERROR "SAOL_SANITIZE is '${SAOL_SANITIZE}', but must be OFF, address or thread")
endif()
if(SAOL_SANITIZE)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()
