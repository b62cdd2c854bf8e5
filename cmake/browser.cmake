# The libraries of the build for browsers, in place of dependencies.cmake. It uses only those that
# are all headers. They are linked into one folder, since /usr/include itself holds the headers of
# another C library.

set(CACHECHAIN_PLATFORM plain)
set(CACHECHAIN_HEADERS /usr/include /usr/local/include CACHE STRING "Where the system's headers are")
set(headers ${PROJECT_BINARY_DIR}/headers)
file(MAKE_DIRECTORY ${headers})
foreach(library boost CLI Eigen fast_float fmt hwy nlohmann Random123 toml++)
  find_file(${library}_HEADERS ${library} PATHS ${CACHECHAIN_HEADERS} PATH_SUFFIXES eigen3
            NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(CREATE_LINK ${${library}_HEADERS} ${headers}/${library} SYMBOLIC)
endforeach()
include_directories(SYSTEM ${headers})

# The folders link these by name. Those that are not all headers stay empty, and each folder's
# src/libraries/browser/ takes their place.
foreach(target Boost::headers Boost::filesystem Boost::iostreams BZip2::BZip2 CLI11::CLI11 Eigen3::Eigen
        fmt::fmt LibArchive::LibArchive LibXml2::LibXml2 nlohmann_json::nlohmann_json
        tomlplusplus::tomlplusplus ZLIB::ZLIB)
  add_library(${target} INTERFACE IMPORTED)
endforeach()

add_compile_definitions(
  FMT_HEADER_ONLY
  # Boost 1.74 still uses std::unary_function.
  _LIBCPP_ENABLE_CXX17_REMOVED_UNARY_BINARY_FUNCTION)
# std::stop_token is in the experimental part of Emscripten's library.
add_compile_options(-fwasm-exceptions -fexperimental-library -msimd128)
# A constant that does not fit a 32-bit size_t would give wrong numbers here alone.
add_compile_options(-Werror=constant-conversion)
add_link_options(-fwasm-exceptions)
