cachechain_library(models)
target_link_libraries(cachechain_models PRIVATE ${GMP_LIBRARY} TBB::tbb)
cachechain_tests(models)
