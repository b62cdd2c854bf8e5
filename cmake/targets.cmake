# What every target of the project shares.
function(cachechain_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
  target_link_libraries(${target} PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers>)
  # Fused multiply-adds would make one seed's numbers differ between processors.
  target_compile_options(${target} PRIVATE -ffp-contract=off)
  if(NOT EMSCRIPTEN)
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    # Position-independent code would otherwise not inline one function into another.
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
  endif()
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF UNITY_BUILD ${CACHECHAIN_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  if(CACHECHAIN_UNITY_SIZE)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE ${CACHECHAIN_UNITY_SIZE})
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees overlapping copies inside std::string that are not there.
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  if(CACHECHAIN_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(CACHECHAIN_SANITIZE)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    # Without frame pointers ASan files a different, false stack for each allocation, and slows down.
    target_compile_options(${target} PRIVATE
      -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
      # With a report for every use of a pointer, even vector::size is too large to inline. ASan finds
      # null pointers and overruns anyway, and the other checks of pointers stop at a bare trap.
      target_compile_options(${target} PRIVATE -fno-sanitize=null,object-size,vptr,function
        -fsanitize-trap=alignment,pointer-overflow -fsanitize-address-use-after-return=never)
    endif()
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# Lets a target include the current folder's files, as "src/rules.hpp", and what is internal to
# the given folders and to those that they use, as "base/text.hpp". Nothing else is on its path.
function(cachechain_sees target)
  set(floors)
  foreach(folder ${ARGN})
    get_target_property(below cachechain_${folder} CACHECHAIN_FLOORS)
    list(APPEND floors ${below})
  endforeach()
  list(REMOVE_DUPLICATES floors)
  list(TRANSFORM floors REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0/internal" OUTPUT_VARIABLE paths)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${paths})
  set_target_properties(${target} PROPERTIES CACHECHAIN_FLOORS "${floors}")
endfunction()

# The current folder's src/ as the library cachechain::<folder>, on top of the folders that it USES.
# Sources whose paths match COLD are optimised less, so that they compile sooner. Those that match
# EXCLUDE are left out. Of src/libraries/system/ and src/libraries/browser/, which hold two forms of
# the same functions, one is built.
function(cachechain_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "COLD;EXCLUDE" USES)
  set(target cachechain_${folder})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} src/*.cpp)
  if(EMSCRIPTEN)
    list(FILTER sources EXCLUDE REGEX ^src/libraries/system/)
  else()
    list(FILTER sources EXCLUDE REGEX ^src/libraries/browser/)
  endif()
  if(arg_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${arg_EXCLUDE})
  endif()
  add_library(${target} STATIC)
  add_library(cachechain::${folder} ALIAS ${target})
  cachechain_configure(${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${folder} CACHECHAIN_FLOORS ${folder})
  cachechain_sees(${target} ${folder} ${arg_USES})
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  list(TRANSFORM arg_USES PREPEND cachechain::)
  target_link_libraries(${target} PUBLIC ${arg_USES})
  if(arg_COLD)
    set(cold ${sources})
    list(FILTER cold INCLUDE REGEX ${arg_COLD})
    list(FILTER sources EXCLUDE REGEX ${arg_COLD})
    add_library(${target}_cold OBJECT ${cold})
    cachechain_configure(${target}_cold)
    target_include_directories(${target}_cold PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
    target_compile_definitions(${target}_cold PRIVATE $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
    target_compile_options(${target}_cold PRIVATE
      $<TARGET_PROPERTY:${target},COMPILE_OPTIONS> $<$<CONFIG:Release>:-O1>
      $<$<BOOL:${CACHECHAIN_SANITIZE}>:-O0>)
    list(APPEND sources $<TARGET_OBJECTS:${target}_cold>)
  endif()
  target_sources(${target} PRIVATE ${sources})
endfunction()

# The current folder's tests/ as the program <folder>_tests, linked with any further arguments.
function(cachechain_tests folder)
  if(NOT CACHECHAIN_TESTS)
    return()
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS tests/*.cpp)
  add_executable(${folder}_tests ${sources})
  cachechain_configure(${folder}_tests)
  cachechain_sees(${folder}_tests ${folder})
  target_include_directories(${folder}_tests PRIVATE
    tests ${PROJECT_SOURCE_DIR}/base/tests ${PROJECT_SOURCE_DIR}/models/tests)
  # The time goes into the libraries, so optimising the tests would only slow the build.
  target_compile_options(${folder}_tests PRIVATE -O0)
  # The linker keeps the first copy of a template's code. With the libraries first that is the
  # optimised copy, which makes some tests ten times as fast.
  get_target_property(floors ${folder}_tests CACHECHAIN_FLOORS)
  list(REVERSE floors)
  list(TRANSFORM floors REPLACE ".+" "$<TARGET_FILE:cachechain_\\0>")
  target_link_options(${folder}_tests PRIVATE LINKER:--whole-archive ${floors} LINKER:--no-whole-archive)
  target_link_libraries(${folder}_tests PRIVATE
    cachechain::${folder} Catch2::Catch2WithMain ${RAPIDCHECK_LIBRARY} ${ARGN})
  if(CACHECHAIN_SANITIZE)
    set(only_short TEST_SPEC "~[long]~[.]")
  endif()
  catch_discover_tests(${folder}_tests ${only_short} TEST_PREFIX "${folder}: " PROPERTIES TIMEOUT 600)
endfunction()
