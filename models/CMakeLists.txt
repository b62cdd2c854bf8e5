cachechain_library(models)
target_link_libraries(cachechain_models PRIVATE $<BUILD_INTERFACE:${GMP_LIBRARY}> $<INSTALL_INTERFACE:gmp>
  TBB::tbb)
cachechain_tests(models)
