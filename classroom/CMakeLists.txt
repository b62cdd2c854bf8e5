cachechain_library(classroom USES study COLD .)
cachechain_tests(classroom)
