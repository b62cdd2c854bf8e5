#include "src/delays/protocol_path.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "models/cache_structure.hpp"
#include "src/approximation/layout_errors.hpp"
#include "src/approximation/paths/parallel_paths.hpp"

namespace cachechain {
namespace {

/// The places of a path's counts. Each kind of cache then has its arrivals and its hits.
enum ProtocolCount : std::uint8_t {
  served_count,
  waited_count,
  fallback_count,
  fetch_count,
  first_of_kinds
};

/// One content's requests under the protocol of docs/delays.md. They come in busy periods, each of
/// which ends at the first delivery. Within one, times count from its first request, so that short
/// delays keep their digits beside the long gaps of a rare content.
class ProtocolPath {
 public:
  ProtocolPath(const CacheSystem& system, const PathProblem& problem, const PathContent& content)
      : system_(system),
        delays_(*system.delays()),
        kind_of_(problem.kind_of),
        content_(content),
        next_request_(gap()) {}

  void operator()(double duration) {
    while (true) {
      const double next_step = steps_.empty() ? HUGE_VAL : steps_.front().time;
      const double now = std::min({next_step, delivery_.time, next_request_});
      if (epoch_ + now > duration) {
        break;
      }
      if (next_step == now) {
        take_step();
      } else if (delivery_.time == now) {
        deliver();
      } else {
        send_request();
      }
    }
    epoch_ -= duration;
  }

 private:
  /// A message arrives at a cache, or its fetch ends.
  struct Step {
    double time = 0;
    bool ends_fetch = false;
    std::size_t cache = 0;
    /// When its request's timer fires.
    double deadline = 0;

    /// For a heap with the earliest on top.
    bool operator<(const Step& other) const {
      return std::tie(time, ends_fetch, cache) >
             std::tie(other.time, other.ends_fetch, other.cache);
    }
  };

  /// The earliest that is on its way. A cache's reply comes before one that is as early from the
  /// alternative server.
  struct Delivery {
    double time = HUGE_VAL;
    bool by_fallback = false;
  };

  double gap() const { return content_.draws.exponential() / content_.q; }

  /// In requests of the whole system.
  double length_of(const Delay& delay) const {
    const double rate = delay.rate.value();
    if (rate == 0) {
      return HUGE_VAL;
    }
    return std::isinf(rate)
               ? 0
               : content_.draws.of_law(delay.law) * delays_.request_rate.value() / rate;
  }

  /// What the timer would cancel is never begun.
  void schedule(const Step& step) {
    if (step.time <= std::min(step.deadline, delivery_.time)) {
      steps_.push_back(step);
      std::push_heap(steps_.begin(), steps_.end());
    }
  }

  void send_request() {
    if (waiting_ == 0) {
      epoch_ += std::exchange(next_request_, 0);
    }
    const double now = std::exchange(next_request_, next_request_ + gap());
    births_ += now;
    if (++waiting_ > delays_.in_flight.value_or(SIZE_MAX)) {
      return;
    }
    const double deadline = now + length_of(delays_.timeout);
    if (const double answered = deadline + length_of(delays_.fallback); answered < delivery_.time) {
      delivery_ = {answered, true};
    }
    std::size_t first = 0;
    std::size_t end = system_.caches().size();
    if (system_.routing() != Routing::all) {
      first = static_cast<std::size_t>(content_.draws.uniform() * end);
      end = first + 1;
    }
    for (std::size_t k = first; k < end; ++k) {
      if (content_.draws.uniform() < system_.caches()[k].delivery.value()) {
        schedule({now + length_of(delays_.channel), false, k, deadline});
      }
    }
  }

  void take_step() {
    std::pop_heap(steps_.begin(), steps_.end());
    const Step step = steps_.back();
    steps_.pop_back();
    if (!step.ends_fetch) {
      const bool is_hit = content_.places.holds(step.cache, epoch_ + step.time);
      const std::size_t arrivals = first_of_kinds + 2 * kind_of_[step.cache];
      ++content_.counts[arrivals];
      ++content_.counts[is_hit ? arrivals + 1 : std::size_t{fetch_count}];
      if (!is_hit) {
        schedule({step.time + length_of(delays_.origin), true, step.cache, step.deadline});
        return;
      }
    }
    content_.places.request(step.cache, epoch_ + step.time);
    if (const double replied = step.time + length_of(delays_.channel);
        replied <= std::min(step.deadline, delivery_.time)) {
      delivery_ = {replied, false};
    }
  }

  void deliver() {
    content_.counts[served_count] += waiting_;
    content_.counts[waited_count] += waiting_ * delivery_.time - births_;
    content_.counts[fallback_count] += delivery_.by_fallback ? waiting_ : 0;
    steps_.clear();
    delivery_ = {};
    waiting_ = 0;
    births_ = 0;
  }

  const CacheSystem& system_;
  const Delays& delays_;
  const std::vector<std::size_t>& kind_of_;
  PathContent content_;
  /// When the latest busy period began.
  double epoch_ = 0;
  double next_request_;
  std::vector<Step> steps_;
  Delivery delivery_;
  /// The requests of this busy period, and the sum of their times.
  std::size_t waiting_ = 0;
  double births_ = 0;
};

}  // namespace

Solution approximate_with_delays(const CacheSystem& system, const SolveOptions& options) {
  // The events of a message cost about as much as so many visits without delays.
  constexpr double visits_per_message = 6;
  PathProblem problem = path_problem_of(system);
  problem.counts = first_of_kinds + 2 * problem.kinds.size();
  problem.visits *= visits_per_message;
  problem.is_relative = true;
  problem.path_of = [&](const PathContent& content) {
    return ProtocolPath(system, problem, content);
  };
  const PathAnswer answer = follow_and_tune(problem, options);

  const std::vector<double>& means = answer.means;
  const double response_time = means[waited_count] / system.request_rate().value();
  Solution solution{
      .metrics = {{"response_time", response_time}, {"fallback", means[fallback_count]}},
      .characteristic_times = answer.times};
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (const std::size_t arrivals = first_of_kinds + 2 * problem.kind_of[k]; means[arrivals] > 0) {
      solution.metrics.push_back({cache_hit_name(k), means[arrivals + 1] / means[arrivals]});
    }
  }
  solution.metrics.push_back({"origin_load", means[fetch_count]});
  mark_as_approximate(solution);
  if (const std::optional<double> error = error_with_delays(system, response_time)) {
    solution.measured_error = stated_error(*error + answer.excess_noise * response_time);
    solution.measured_errors = {{"response_time", *solution.measured_error}};
  }
  return solution;
}

}  // namespace cachechain
