cachechain_library(classroom USES study COLD .)
target_link_libraries(cachechain_classroom PRIVATE ${NETTLE_LIBRARY})
cachechain_tests(classroom)
