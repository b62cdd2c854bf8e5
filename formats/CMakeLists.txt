cachechain_library(formats USES validation COLD "^src/(libraries/system/gnuplot|model/|output/|scenario/|documents/|classroom/)")
# Once installed they go by name, so that the package is found without them where nothing links this.
foreach(library nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus LibArchive::LibArchive
        BZip2::BZip2 LibXml2::LibXml2 ZLIB::ZLIB Boost::filesystem Boost::iostreams ${UTF8PROC_LIBRARY} ${ZSTD_LIBRARY})
  target_link_libraries(cachechain_formats PRIVATE $<BUILD_INTERFACE:${library}>)
endforeach()
foreach(name tomlplusplus archive bz2 xml2 z boost_filesystem boost_iostreams utf8proc zstd)
  target_link_libraries(cachechain_formats INTERFACE $<INSTALL_INTERFACE:${name}>)
endforeach()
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
