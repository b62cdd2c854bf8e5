cachechain_library(validation)
target_link_libraries(cachechain_validation PUBLIC cachechain::markov cachechain::eventsim)
add_library(cachechain::cachechain ALIAS cachechain_validation)
cachechain_tests(validation)
