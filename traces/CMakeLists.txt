cachechain_library(traces USES markov eventsim)
cachechain_tests(traces)
