#include "src/audit/stream/state_filter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/task.hpp"
#include "markov/caches/cache_states.hpp"

namespace cachechain {
namespace {

/// The forward algorithm of a hidden Markov model.
class StateFilter {
 public:
  StateFilter(Policy policy, std::size_t capacity)
      : states_(policy, capacity), belief_{{states_.start_with({}), 1.0}} {}

  /// Where states hardly ever recur, each request costs as much as building a small chain.
  bool is_affordable() const { return states_.size() < 10'000; }

  /// Returns the probability that the request had of a hit; none if this answer was impossible.
  std::optional<double> observe(Content content, bool hit) {
    std::array<double, 2> chances{};
    std::vector<std::pair<StateId, double>> next;
    for (const auto& [state, weight] : belief_) {
      const CacheStates::Step& step = states_.step(state, content);
      chances.at(step.hit ? 1 : 0) += weight;
      if (step.hit != hit) {
        continue;
      }
      weights_.resize(states_.size());
      for (const CacheStates::Move& move : step.moves) {
        next.emplace_back(move.to, 0);
        weights_[move.to] += weight * move.probability<double>();
      }
    }
    const double seen = chances.at(hit ? 1 : 0);
    if (seen == 0) {
      return std::nullopt;
    }
    for (auto& [state, weight] : next) {
      weight = std::exchange(weights_[state], 0) / seen;
    }
    std::erase_if(next, [](const auto& entry) { return entry.second == 0; });
    belief_ = std::move(next);
    return chances[1] / (chances[0] + chances[1]);
  }

 private:
  CacheStates states_;
  std::vector<std::pair<StateId, double>> belief_;
  /// By state; all 0 between requests.
  std::vector<double> weights_;
};

/// The requests of one kind that could have been either a hit or a miss.
struct OpenRequests {
  std::string name;
  double count = 0;
  double hits = 0;
  double expected = 0;
  double variance = 0;

  void add(bool hit, double chance) {
    ++count;
    hits += hit ? 1 : 0;
    expected += chance;
    variance += chance * (1 - chance);
  }
};

constexpr std::array tilts{0.02, 0.05, 0.12, 0.3, 0.7, 1.6};

// With S the excess of hits and V its variance, exp(θS − (e^θ − θ − 1)V) is a supermartingale
// (Freedman, 1975), so it reaches 1/p with probability at most p. This is the log of the largest.
double surprise_of(const OpenRequests& requests) {
  double most = 0;
  for (const double tilt : tilts) {
    most = std::max(most, tilt * std::abs(requests.hits - requests.expected) -
                              (std::expm1(tilt) - tilt) * requests.variance);
  }
  return most;
}

/// Sorts requests by what was known before their answers.
class RequestKinds {
  static constexpr std::size_t ranks = 6;

 public:
  RequestKinds() {
    for (const char* name : {"hit chance at place {} by recency",
                             "hit chance at place {} by last miss", "hit chance of id {}"}) {
      for (std::size_t rank = 1; rank <= ranks; ++rank) {
        kinds_.push_back({fmt::format(fmt::runtime(name),
                                      std::to_string(rank) + (rank == ranks ? " or later" : ""))});
      }
    }
    kinds_.insert(
        kinds_.end(),
        {{"hit chance where it is low"}, {"hit chance where it is high"}, {"hit chance"}});
  }

  void add(Content content, bool hit, double chance) {
    const std::array<std::size_t, 3> places{place_in(by_recency_, content, true),
                                            place_in(by_miss_, content, !hit), content};
    if (chance > 0 && chance < 1) {
      for (std::size_t i = 0; i < places.size(); ++i) {
        kinds_[i * ranks + std::min(places.at(i), ranks - 1)].add(hit, chance);
      }
      kinds_[3 * ranks + (chance < 0.5 ? 0 : 1)].add(hit, chance);
      kinds_.back().add(hit, chance);
    }
  }

  Check check(double level) const {
    const double tests = 2.0 * tilts.size() * kinds_.size();
    const OpenRequests& furthest = *std::ranges::max_element(kinds_, {}, surprise_of);
    const double p_value = std::min(1.0, tests * std::exp(-surprise_of(furthest)));
    const OpenRequests& shown = p_value < level ? furthest : kinds_.back();
    const double count = std::max(shown.count, 1.0);
    const double error = std::sqrt(shown.variance) / count;
    return {.metric = shown.name,
            .test = "martingale",
            .exact = shown.expected / count,
            .value = shown.hits / count,
            .standard_error = error,
            .p_value = p_value,
            // The tilts' grid costs a tenth, and 1.65 errors more catch it 19 times in 20.
            .detectable = error * (1.1 * std::sqrt(2 * std::log(tests / level)) + 1.65),
            .pass = p_value >= level};
  }

 private:
  static std::size_t place_in(std::vector<Content>& order, Content content, bool to_front) {
    const std::size_t place = std::ranges::find(order, content) - order.begin();
    if (to_front) {
      std::erase(order, content);
      order.insert(order.begin(), content);
    }
    return place;
  }

  std::vector<OpenRequests> kinds_;
  std::vector<Content> by_recency_;
  std::vector<Content> by_miss_;
};

}  // namespace

ProbeFinding follow_probe(Policy policy, std::size_t capacity, const StreamCase& probe,
                          double level) {
  StateFilter filter(policy, capacity);
  RequestKinds kinds;
  Pace pace(0);
  for (std::size_t at = 0; at < probe.trace.size() && filter.is_affordable(); ++at) {
    const std::optional<double> chance = filter.observe(probe.trace[at], probe.hits[at] != 0);
    if (!chance) {
      return {.impossible = at};
    }
    kinds.add(probe.trace[at], probe.hits[at] != 0, *chance);
    pace.step();
  }
  return {.check = kinds.check(level)};
}

}  // namespace cachechain
