# cmake --install, and the Debian package.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS saol)
# The command looks for it at this place relative to itself.
install(TARGETS saol_devices LIBRARY DESTINATION lib/saol)

set_target_properties(saol_shared PROPERTIES EXPORT_NAME saol)
set_target_properties(saol_runtime_shared PROPERTIES EXPORT_NAME runtime)
install(TARGETS saol_shared saol_runtime_shared EXPORT saol INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${PROJECT_SOURCE_DIR}/api/include/saol.h TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/saol)
install(EXPORT saol NAMESPACE saol:: FILE saolConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(saolConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/saolConfigVersion.cmake DESTINATION ${package_folder})

# The files find the prefix from their own place, so it can be chosen when installing.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
function(saol_pkg_config library description)
  configure_file(library.pc.in ${library}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${library}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
saol_pkg_config(saol "${PROJECT_DESCRIPTION}")
saol_pkg_config(saol-runtime "Player of compiled MPEG-4 Structured Audio orchestras and General MIDI")

add_custom_command(OUTPUT saol.1
  COMMAND ${CMAKE_COMMAND} -DSAOL=$<TARGET_FILE:saol> -DVERSION=${PROJECT_VERSION}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/WriteManual.cmake
  DEPENDS saol saol.1.in WriteManual.cmake)
add_custom_target(manual ALL DEPENDS saol.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/saol.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The saol project")
set(CPACK_PACKAGE_DESCRIPTION "Renders, plays and compiles SAOL orchestras, SASL scores, MIDI files and MPEG-4 bitstreams.
It includes the C libraries and their header.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# A linker for `saol compile`, and a bank for General MIDI.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "binutils | lld, timgm6mb-soundfont | fluid-soundfont-gm")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/triggers)
include(CPack)
