include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cachechain)
foreach(folder ${libraries})
  install(TARGETS cachechain_${folder} EXPORT cachechain)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/include)
    install(DIRECTORY ${folder}/include/ TYPE INCLUDE)
  endif()
endforeach()
install(EXPORT cachechain NAMESPACE cachechain:: FILE cachechainTargets.cmake
        DESTINATION ${package_folder})
write_basic_package_version_file(cachechainConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/cachechainConfig.cmake.in cachechainConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/cachechainConfig.cmake ${PROJECT_BINARY_DIR}/cachechainConfigVersion.cmake
        DESTINATION ${package_folder})
install(FILES README.md LICENSE CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

if(CACHECHAIN_COMMAND)
  install(TARGETS cachechain)
  install(FILES ${PROJECT_BINARY_DIR}/cli/cachechain.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/cli/completion.bash RENAME cachechain
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  if(TARGET cachechain_mpi)
    install(TARGETS cachechain_mpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/cachechain)
  endif()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cachechain authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# Shared libraries are found from the binaries. The static ones in the package link with these.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot, libfmt-dev, libgmp-dev, libtbb-dev")
# Only programs that link cachechain::study need these.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libarchive-dev, libboost-filesystem-dev, libboost-iostreams-dev, \
libbz2-dev, libtomlplusplus-dev, libutf8proc-dev, libxml2-dev, libzstd-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, openmpi-bin")
include(CPack)
