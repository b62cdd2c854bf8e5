#pragma once

#include <boost/random/poisson_distribution.hpp>

#include "cachechain/models/vod_system.hpp"
#include "montecarlo/alias_table.hpp"

namespace cachechain {

/// A system's viewers in order of arrival: read from its workload, or drawn for one replication.
class ViewerSource {
 public:
  /// `videos` is the audience's popularity, if there is one. Both must outlive the source.
  ViewerSource(const VodSystem& system, const AliasTable* videos, const Streams& streams);

  /// Null when there are no more.
  const Viewing* peek() const { return next_; }
  void advance();

 private:
  std::uint64_t draw_arrival();
  std::uint64_t draw_duration();
  void draw_jumps();

  const VodSystem& system_;
  const AliasTable* videos_;
  Stream choices_, times_, behaviour_;
  boost::random::poisson_distribution<std::int64_t> gaps_;
  double clock_ = 0;
  std::uint64_t count_ = 0;
  Viewing drawn_;
  const Viewing* next_ = nullptr;
};

/// The mean number of requests in a round, roughly.
double requests_per_round(const VodSystem& system);

}  // namespace cachechain
