# saol_precompile(NAME [HEADERS headers...] [SYSTEM_FOLDERS folders...] [USES libraries...] [OPTIONS flags...])
# A precompiled header of the standard library, fmt and HEADERS.
function(saol_precompile name)
  if(NOT SAOL_PRECOMPILE_HEADERS)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "HEADERS;SYSTEM_FOLDERS;USES;OPTIONS")
  file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/headers_${name}.cpp CONTENT "")
  add_library(saol_headers_${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/headers_${name}.cpp)
  target_link_libraries(saol_headers_${name} PRIVATE fmt::fmt ${arg_USES})
  target_compile_options(saol_headers_${name} PRIVATE ${arg_OPTIONS})
  target_include_directories(saol_headers_${name} SYSTEM PRIVATE ${arg_SYSTEM_FOLDERS})
  target_precompile_headers(saol_headers_${name} PRIVATE
    <algorithm> <array> <atomic> <bit> <chrono> <cmath> <cstdint> <cstring> <deque> <filesystem> <functional>
    <limits> <map> <memory> <mutex> <numbers> <numeric> <optional> <set> <span> <stdexcept> <string>
    <string_view> <tuple> <unordered_map> <utility> <variant> <vector> <fmt/core.h> ${arg_HEADERS})
endfunction()

# saol_share_headers(TARGET NAME)
# Starts each C++ file of the target with that header, in place of an earlier choice.
function(saol_share_headers target name)
  if(SAOL_PRECOMPILE_HEADERS)
    set_target_properties(${target} PROPERTIES SAOL_HEADERS saol_headers_${name})
    set_property(GLOBAL APPEND PROPERTY SAOL_HEADER_USERS ${target})
  endif()
endfunction()

# Runs last, when each target's flags are known: Clang refuses a header that was made with other flags.
function(saol_apply_shared_headers)
  get_property(targets GLOBAL PROPERTY SAOL_HEADER_USERS)
  list(REMOVE_DUPLICATES targets)
  foreach(target IN LISTS targets)
    get_target_property(headers ${target} SAOL_HEADERS)
    get_target_property(made_with ${headers} COMPILE_OPTIONS)
    get_target_property(wanted ${target} COMPILE_OPTIONS)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "[.]c$")
    if(wanted STREQUAL made_with AND NOT sources)
      # The header was made for a library, and an executable would get -fPIE instead.
      get_target_property(type ${target} TYPE)
      if(type STREQUAL "EXECUTABLE")
        target_compile_options(${target} PRIVATE -fPIC)
      endif()
      target_precompile_headers(${target} REUSE_FROM ${headers})
    endif()
  endforeach()
endfunction()
cmake_language(DEFER DIRECTORY ${PROJECT_SOURCE_DIR} CALL saol_apply_shared_headers)
