cachechain_library(eventsim USES montecarlo)
cachechain_tests(eventsim)
