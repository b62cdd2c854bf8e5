# What every target of the project shares. Private headers are included from the root, as in
# "models/src/rational.hpp", so an include shows which folder it depends on.
function(cachechain_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(${target} SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
  target_link_libraries(${target} PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers>)
  # Fused multiply-adds would make one seed's numbers differ between processors.
  target_compile_options(${target} PRIVATE -ffp-contract=off
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF UNITY_BUILD ${CACHECHAIN_UNITY} UNITY_BUILD_BATCH_SIZE 16)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees overlapping copies inside std::string that are not there.
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  if(CACHECHAIN_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(CACHECHAIN_SANITIZE)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# The current folder's src/ as the library cachechain::<folder>.
function(cachechain_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(cachechain_${folder} STATIC ${sources})
  add_library(cachechain::${folder} ALIAS cachechain_${folder})
  cachechain_configure(cachechain_${folder})
  set_target_properties(cachechain_${folder} PROPERTIES EXPORT_NAME ${folder})
  target_include_directories(cachechain_${folder} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

# The current folder's tests/ as the program <folder>_tests, linked with any further arguments.
function(cachechain_tests folder)
  if(NOT CACHECHAIN_TESTS)
    return()
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS tests/*.cpp)
  add_executable(${folder}_tests ${sources})
  cachechain_configure(${folder}_tests)
  # The time goes into the libraries, so optimising the tests would only slow the build.
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_link_libraries(${folder}_tests PRIVATE
    cachechain::${folder} Catch2::Catch2WithMain ${RAPIDCHECK_LIBRARY} ${ARGN})
  catch_discover_tests(${folder}_tests TEST_PREFIX "${folder}: " PROPERTIES TIMEOUT 600)
endfunction()

# For targets that use Boost.Math's distributions. In long double their start-up code aborts under
# Valgrind, which has only doubles.
function(cachechain_uses_distributions target)
  target_compile_definitions(${target} PRIVATE BOOST_MATH_PROMOTE_DOUBLE_POLICY=false)
endfunction()
