# Everything but main() is a library, so that the tests can run commands without a process.
cachechain_library(cli)
target_link_libraries(cachechain_cli
  PUBLIC cachechain::validation nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus ${ZSTD_LIBRARY})
target_compile_definitions(cachechain_cli PRIVATE CACHECHAIN_VERSION="${PROJECT_VERSION}")
# Only the trace reader is hot, and full optimisation would double the longest part of the build.
target_compile_options(cachechain_cli PRIVATE $<$<CONFIG:Release>:-O1>)

set_source_files_properties(src/input/trace_reader.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

add_executable(cachechain src/main.cpp)
cachechain_configure(cachechain)
target_link_libraries(cachechain PRIVATE cachechain::cli)
set_target_properties(cachechain PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

cachechain_tests(cli)
