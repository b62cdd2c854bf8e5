cachechain_library(models USES base)
cachechain_tests(models)
