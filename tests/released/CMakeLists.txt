# saol_release(VERSION)
# Holds this build to the folder of that release. Its host sees only its own saol.h, and links today's libraries.
function(saol_release version)
  set(folder ${CMAKE_CURRENT_SOURCE_DIR}/${version})
  set(hosts ${CMAKE_CURRENT_BINARY_DIR}/${version})
  foreach(library saol_shared saol_runtime_shared)
    set(host host_${version}_${library})
    get_target_property(name ${library} OUTPUT_NAME)
    add_executable(${host} ${folder}/host/host.c)
    target_include_directories(${host} BEFORE PRIVATE ${folder}/host)
    target_link_libraries(${host} PRIVATE ${library})
    set_target_properties(${host} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${hosts} C_STANDARD 99)
    if(SAOL_SANITIZE)
      # The libraries need the C++ part of the sanitizers' runtime.
      set_target_properties(${host} PROPERTIES LINKER_LANGUAGE CXX)
    endif()
  endforeach()

  saol_python_test(released.${version} released_test.py)
  set_property(TEST released.${version} APPEND PROPERTY ENVIRONMENT RELEASE=${folder} HOSTS=${hosts})
endfunction()

saol_release(0.1.0)
