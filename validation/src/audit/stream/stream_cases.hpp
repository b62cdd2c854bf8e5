#pragma once

#include "cachechain/validation/cache_audit.hpp"
#include "montecarlo/stream.hpp"
#include "src/audit/run_log.hpp"

namespace cachechain {

/// One stream, and what the cache under audit answered.
struct StreamCase {
  enum class Kind {
    mixed,
    /// Ids that differ only in a few of their 64 bits, and ids that are 65,536 apart.
    sparse,
    wide,
    /// Shows how high a policy counts.
    counts,
    long_run,
    /// So few contents that the chain can follow every state that the cache may be in.
    probe,
    /// C + 1 contents in turn, so that each miss shows the last victim.
    loop,
    /// Each content twice, so that the second request shows whether the first stored it.
    pairs,
  };

  Kind kind = Kind::mixed;
  std::size_t capacity = 0;
  std::size_t contents = 0;
  std::vector<Content> trace;
  /// By content, in rising order. Empty where they count from 1.
  std::vector<std::uint64_t> ids;
  /// Its own, for the program's seed and for our stores' draws.
  Streams streams;
  std::vector<std::uint8_t> hits;

  std::string label() const;
  RunSize size() const;
  std::uint64_t id_of(Content content) const { return ids.empty() ? content + 1 : ids[content]; }
  std::vector<std::uint64_t> ids_of(std::span<const Content> requests) const;
};

/// What every cache is given. Each function here depends on the options alone.
std::vector<StreamCase> usual_cases(const CacheAuditOptions& options);
/// The probes, the loop and the pairs, which show what a cache leaves to chance.
std::vector<StreamCase> chance_cases(const CacheAuditOptions& options);
/// A longer one of independent requests, for a ratio that is still in doubt.
StreamCase lengthened(const StreamCase& one);

}  // namespace cachechain
