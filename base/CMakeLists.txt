cachechain_library(base)
target_link_libraries(cachechain_base PRIVATE $<BUILD_INTERFACE:${GMP_LIBRARY}> $<INSTALL_INTERFACE:gmp>
  TBB::tbb)
cachechain_tests(base)
