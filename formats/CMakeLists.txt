cachechain_library(formats USES validation COLD ^src/output/)
target_link_libraries(cachechain_formats PRIVATE
  nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus LibArchive::LibArchive LibXml2::LibXml2
  ZLIB::ZLIB Boost::filesystem Boost::iostreams ${UTF8PROC_LIBRARY} ${ZSTD_LIBRARY})
target_include_directories(cachechain_formats SYSTEM PRIVATE ${GNUPLOT_IOSTREAM_INCLUDE_DIR})

if(CACHECHAIN_FUZZ)
  add_executable(fuzz_readers fuzz/main.cpp)
  cachechain_configure(fuzz_readers)
  cachechain_sees(fuzz_readers formats)
  target_link_libraries(fuzz_readers PRIVATE cachechain::formats -fsanitize=fuzzer)
endif()

cachechain_tests(formats LibArchive::LibArchive ${ZSTD_LIBRARY})
if(CACHECHAIN_TESTS)
  target_compile_definitions(formats_tests PRIVATE CACHECHAIN_ROOT="${PROJECT_SOURCE_DIR}")
endif()
