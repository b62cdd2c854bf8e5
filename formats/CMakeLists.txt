cachechain_library(formats)
target_link_libraries(cachechain_formats
  PUBLIC cachechain::markov
  PRIVATE nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus LibArchive::LibArchive
          LibXml2::LibXml2 ZLIB::ZLIB ${UTF8PROC_LIBRARY} ${ZSTD_LIBRARY})

if(CACHECHAIN_FUZZ)
  add_executable(fuzz_readers fuzz/main.cpp)
  cachechain_configure(fuzz_readers)
  target_link_libraries(fuzz_readers PRIVATE cachechain::formats -fsanitize=fuzzer)
endif()

cachechain_tests(formats cachechain::montecarlo LibArchive::LibArchive ${ZSTD_LIBRARY})
if(CACHECHAIN_TESTS)
  target_compile_definitions(formats_tests PRIVATE CACHECHAIN_ROOT="${PROJECT_SOURCE_DIR}")
endif()
