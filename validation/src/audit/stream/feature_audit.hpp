#pragma once

#include "src/audit/stream/feature_cases.hpp"

namespace cachechain {

/// Throws unless the features can be tested with the other options.
void check_features(const CacheAuditOptions& options);

/// Tests a cache's sizes, writes, deletes and expiry, once its policy has passed.
class FeatureAudit {
 public:
  FeatureAudit(const ServeStream& serve, const CacheAuditOptions& options)
      : serve_(serve), options_(options) {}

  /// Adds a check for each stream to the result, and changes its verdict if one fails.
  void judge(RunLog& log, Audit& result);
  bool has_failed() const { return has_failed_; }
  std::optional<std::string> diagnosis() const;

 private:
  void ask(FeatureCase& one) const;
  Check check_of(const FeatureCase& one) const;
  Audit::Counterexample counterexample_from(FeatureCase one) const;

  const ServeStream& serve_;
  const CacheAuditOptions& options_;
  /// Those that were answered.
  std::vector<FeatureCase> cases_;
  bool has_failed_ = false;
};

}  // namespace cachechain
