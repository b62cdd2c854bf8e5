cachechain_library(validation USES traces
  COLD "^src/(audit/|class_checks|network|smaller_systems|traffic_variants|trials|verify_caches|vod)")
add_library(cachechain::cachechain ALIAS cachechain_validation)
cachechain_tests(validation)
