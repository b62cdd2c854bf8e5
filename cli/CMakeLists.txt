# Everything but main() is a library, so that the tests can run commands without a process.
cachechain_library(cli USES classroom COLD . EXCLUDE "^src/main")
target_link_libraries(cachechain_cli PRIVATE CLI11::CLI11 ${CMAKE_DL_LIBS})
file(RELATIVE_PATH modules_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/cachechain)
target_compile_definitions(cachechain_cli PRIVATE
  CACHECHAIN_VERSION="${PROJECT_VERSION}" CACHECHAIN_MODULES_FROM_BIN="${modules_from_bin}")

# The page has its own entry to the library.
if(EMSCRIPTEN)
  return()
endif()

add_executable(cachechain src/main.cpp)
cachechain_configure(cachechain)
cachechain_sees(cachechain cli)
target_link_libraries(cachechain PRIVATE cachechain::cli)
set_target_properties(cachechain PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_custom_command(TARGET cachechain POST_BUILD
  COMMAND cachechain --man-page > cachechain.1
  COMMAND cachechain --completion > completion.bash)

if(MPI_FOUND)
  add_library(cachechain_mpi MODULE mpi/transport.cpp)
  cachechain_configure(cachechain_mpi)
  cachechain_sees(cachechain_mpi study)
  target_link_libraries(cachechain_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(cachechain_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(cachechain cachechain_mpi)
endif()

cachechain_tests(cli)
if(CACHECHAIN_TESTS)
  add_dependencies(cli_tests cachechain)
  # Open MPI 4 is kept to the loopback interface. Version 5 does not start if it is told so.
  execute_process(COMMAND "${MPIEXEC_EXECUTABLE}" --version OUTPUT_VARIABLE mpi_version ERROR_QUIET)
  if(mpi_version MATCHES "\\) 4\\.")
    set(on_loopback " --mca oob_tcp_if_include lo")
  endif()
  target_compile_definitions(cli_tests PRIVATE
    CACHECHAIN_COMMAND="$<TARGET_FILE:cachechain>" CACHECHAIN_ROOT="${PROJECT_SOURCE_DIR}"
    $<$<BOOL:${MPI_FOUND}>:CACHECHAIN_MPIRUN="${MPIEXEC_EXECUTABLE}${on_loopback}">)
endif()
