cachechain_library(montecarlo USES models)
# In long double the start-up code of Boost's distributions aborts under Valgrind, which has only doubles.
target_compile_definitions(cachechain_montecarlo PRIVATE BOOST_MATH_PROMOTE_DOUBLE_POLICY=false)
# Only Highway's headers are used. Its assertions would need its shared library too.
target_compile_definitions(cachechain_montecarlo PRIVATE HWY_IS_DEBUG_BUILD=0)
target_include_directories(cachechain_montecarlo SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
# Highway compiles this file once for each instruction set by including it in itself.
set_source_files_properties(src/vector_sampler.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Left to reorder Threefry's rounds, GCC runs out of registers, which costs up to a tenth of the speed.
set_source_files_properties(src/vector_sampler.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
if(CACHECHAIN_SANITIZE)
  # Watching their scopes would keep all its vectors in memory, and the tests waiting for minutes.
  set_property(SOURCE src/vector_sampler.cpp APPEND PROPERTY
    COMPILE_OPTIONS -O2 -fno-sanitize-address-use-after-scope)
endif()
cachechain_tests(montecarlo)
