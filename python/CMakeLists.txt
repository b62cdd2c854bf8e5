execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET HINTS ${nanobind_folder})
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "The Python package needs nanobind. Run\n  ${Python_EXECUTABLE} -m pip install nanobind")
endif()

set(package ${CMAKE_CURRENT_BINARY_DIR}/cachechain)
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(cachechain_python NB_SUPPRESS_WARNINGS ${sources})
cachechain_configure(cachechain_python)
cachechain_sees(cachechain_python classroom)
target_link_libraries(cachechain_python PRIVATE cachechain::classroom)
target_compile_definitions(cachechain_python PRIVATE CACHECHAIN_VERSION="${PROJECT_VERSION}")
# Another module in the process may have its own Eigen, Boost or fmt.
target_link_options(cachechain_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(cachechain_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})

# With links to the Python files, the package can be imported from the build folder.
file(GLOB modules CONFIGURE_DEPENDS cachechain/*.py*)
file(MAKE_DIRECTORY ${package})
foreach(module ${modules} ${CMAKE_CURRENT_SOURCE_DIR}/cachechain/py.typed)
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()
configure_file(${PROJECT_SOURCE_DIR}/scripts/packages.txt ${package}/packages.txt COPYONLY)

add_custom_command(OUTPUT ${package}/_verbs.pyi
  COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/write_stubs.py ${package}
  DEPENDS cachechain_python write_stubs.py ${modules})
add_custom_target(cachechain_stubs ALL DEPENDS ${package}/_verbs.pyi)

if(SKBUILD)
  install(TARGETS cachechain_python LIBRARY DESTINATION cachechain)
  install(FILES ${package}/_verbs.pyi ${package}/packages.txt DESTINATION cachechain)
  if(TARGET cachechain)
    install(TARGETS cachechain RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
  endif()
  if(TARGET cachechain_mpi)
    install(TARGETS cachechain_mpi LIBRARY DESTINATION ${SKBUILD_DATA_DIR}/${CMAKE_INSTALL_LIBDIR}/cachechain)
  endif()
endif()
