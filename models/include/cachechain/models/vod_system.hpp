#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "cachechain/models/features.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

enum class VodPolicy {
  lru,
  fifo,
  random,
  lfu,
  lru_window,
  lfu_window,
  cc,
  carte_block,
  carte,
  ccvc
};

/// As `--policy` spells it, such as "carte-block".
std::string_view name_of(VodPolicy policy);
VodPolicy vod_policy_named(std::string_view name);
/// The window that a policy has unless another is given; none if it takes no window.
std::optional<std::uint32_t> usual_window(VodPolicy policy);

/// A video proxy that works in rounds of one block. The defaults are those of Koch's thesis.
struct Proxy {
  VodPolicy policy = VodPolicy::lru;
  /// Blocks per video.
  std::uint32_t blocks = 5527;
  /// Blocks in the cache.
  std::uint64_t capacity = 22756;
  /// Blocks from the origin per round.
  std::uint64_t bandwidth = 691;
  std::optional<std::uint32_t> window;
  /// LFU forgets its counts every so many rounds; 0 is never.
  std::uint64_t lfu_reset = 0;
};

/// One viewer's visit.
struct Viewing {
  /// After watching for `after` rounds in all, the viewer goes on at `block`.
  struct Jump {
    std::uint64_t after = 0;
    std::uint32_t block = 0;
  };

  std::uint64_t viewer = 0;
  std::uint64_t video = 0;
  std::uint64_t arrival = 0;
  /// The rounds watched; 0 is up to the end of the video.
  std::uint64_t duration = 0;
  std::vector<Jump> jumps;
};

/// In order of arrival.
using Workload = std::vector<Viewing>;

/// How viewers are generated.
struct Audience {
  enum class Arrivals {
    poisson_gaps,  ///< Whole gaps with a Poisson law.
    poisson,       ///< A Poisson process.
    bernoulli,     ///< At most one a round.
  };
  /// This share of the viewers still watches after this share of the video's length.
  struct Retention {
    double after = 0;
    double watching = 1;
  };

  Popularity popularity = Popularity::zipf(100, 0.271);
  Arrivals arrivals = Arrivals::poisson_gaps;
  /// The mean number of rounds between arrivals.
  Number gap = 3;
  /// Joined by straight lines from (0, 1), and level after the last. Empty if nobody leaves early.
  std::vector<Retention> abandonment;
  /// Per viewer and round. A jump's length in blocks is geometric with the mean `jump_length`.
  Probability jump_rate = 0;
  double jump_length = 60;
  Probability jump_forward = 0.5;
};

/// Inclusive.
struct Rounds {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
};

class VodSystem {
 public:
  /// Without `rounds`, a workload is measured whole and an audience after a warm-up. These throw
  /// BadInput unless the parts fit together.
  explicit VodSystem(Proxy proxy, Audience audience = {}, std::optional<Rounds> rounds = {});
  VodSystem(Proxy proxy, Workload workload, std::optional<Rounds> rounds = {});

  /// Its window is set exactly if the policy takes one.
  const Proxy& proxy() const { return proxy_; }
  static Features features() { return {}; }
  /// One of these two is null.
  const Audience* audience() const { return audience_.get(); }
  const Workload* workload() const { return workload_.get(); }
  const std::optional<Rounds>& rounds() const { return rounds_; }

  /// The same viewers before another proxy.
  VodSystem with(const Proxy& proxy) const;

 private:
  void settle();

  Proxy proxy_;
  std::shared_ptr<const Audience> audience_;
  std::shared_ptr<const Workload> workload_;
  std::optional<Rounds> rounds_;
};

}  // namespace cachechain
