#include "cachechain/validation/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/memory_limit.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/markov/solve.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/stream.hpp"
#include "src/replay_marks.hpp"
#include "src/replay_plan.hpp"
#include "src/shuffled_trace.hpp"

namespace cachechain {

class Replay::Caches {
 public:
  /// `order` is 0 for the trace as it is, and counts its shuffles from 1.
  explicit Caches(const ReplayOptions& options, std::uint64_t order = 0)
      : options_(options),
        policies_(replayed_policies(options)),
        marks_(options),
        victims_(Streams{options.seed, order}(Purpose::caches)),
        needs_draws_(std::ranges::any_of(policies_, [](std::optional<Policy> policy) {
          return policy && !traits_of(*policy).deterministic;
        })) {}

  void add(RequestBatch batch) {
    const Watch limit({}, {}, options_.max_memory);
    if (batch.size() > 0) {
      accept(batch);
    }
    while (batch.size() > 0) {
      if (options_.stop.stop_requested()) {
        throw Stopped("the replay was stopped");
      }
      const std::size_t rows =
          marks_.rows_before_mark(batch.part(0, std::min(batch.size(), replay_step)));
      if (rows == 0) {
        mark(batch);
      } else {
        serve(batch.part(0, rows));
        batch = batch.part(rows, batch.size() - rows);
      }
      advance_task(0);
    }
  }

  std::vector<ReplayResult> results() const {
    const Watch watch = Watch::of(options_);
    require_requests_past_warmup(marks_.now().requests, options_.warmup);
    std::vector<ReplayResult> results = named_results(options_);
    auto result = results.begin();
    for (const std::unique_ptr<ReplayEngine>& engine : engines_) {
      const std::vector<ReplayEngine::Tallies> history = engine->history();
      for (std::size_t capacity = 0; capacity < history.front().size(); ++capacity) {
        fill_counts(*result++, history, capacity);
      }
    }
    if (options_.independent) {
      add_independent(results);
      add_shuffled(results);
    }
    return results;
  }

 private:
  std::size_t caches_per_policy() const {
    return options_.capacities.size() + options_.byte_capacities.size();
  }

  /// The first batch shows what the trace has, and so which engines are right for it.
  void accept(const RequestBatch& batch) {
    const TraceShape shape = checked_shape(batch, latest_);
    if (engines_.empty()) {
      engines_ = engines_for(options_, shape);
      shape_ = shape;
    } else if (shape != shape_) {
      throw BadInput("every batch of a replay must have the same columns");
    }
    if (shape.times) {
      latest_ = batch.times.back();
    }
  }

  void mark(const RequestBatch& batch) {
    marks_.mark(batch);
    std::ranges::for_each(engines_, &ReplayEngine::mark);
    if (const std::size_t windows = marks_.marks().size(); std::has_single_bit(windows)) {
      // That is what a window takes by the time that it has been written as JSON.
      const double bytes_per_window = 1000 + 2.0 * sizeof(HitTally) * (options_.caches - 1);
      require_memory(2 * bytes_per_window * (windows - 1) * policies_.size() * caches_per_policy(),
                     fmt::format("a series of more than {}", counted(windows - 1, "window")),
                     "make the windows longer");
    }
  }

  void serve(const RequestBatch& batch) {
    check_memory(std::ranges::max(batch.contents) + std::size_t{1});
    if (needs_draws_) {
      std::generate_n(draws_.begin(), batch.size(), [&] { return victims_.bits(); });
    }
    for (const std::unique_ptr<ReplayEngine>& engine : engines_) {
      engine->serve({batch, catalogue_, draws_});
    }
    if (options_.independent) {
      counts_.resize(catalogue_);
      all_counts_.resize(catalogue_);
      for (const Content content : batch.contents) {
        counts_[content] += marks_.is_warm() ? 1 : 0;
        ++all_counts_[content];
      }
    }
    marks_.pass(batch);
  }

  /// Whenever the catalogue doubles, and now and then for the engines that grow by themselves.
  void check_memory(std::size_t catalogue) {
    constexpr std::uint64_t steps_between_checks = 64;
    if (++steps_ % steps_between_checks != 0 && catalogue <= catalogue_) {
      return;
    }
    catalogue_ = std::max(catalogue_, std::bit_ceil(catalogue));
    double bytes = options_.independent ? 32.0 * catalogue_ : 0;
    for (const std::unique_ptr<ReplayEngine>& engine : engines_) {
      bytes += engine->bytes(catalogue_);
    }
    require_memory(2 * bytes,
                   fmt::format("replaying more than {} distinct ids", grouped(catalogue_ / 2.0)),
                   "use fewer policies or capacities at once");
  }

  /// From one mark to another, where the one after the last stands for now.
  ReplayWindow window_between(std::size_t first, std::size_t last,
                              const std::vector<ReplayEngine::Tallies>& history,
                              std::size_t capacity) const {
    const ReplayMarks::Place& from = marks_.marks()[first];
    const ReplayMarks::Place& to =
        last < marks_.marks().size() ? marks_.marks()[last] : marks_.now();
    const HitTally& before = history[first][capacity];
    const HitTally& after = history[last][capacity];
    ReplayWindow window{from.requests, from.time, to.requests - from.requests};
    window.misses = window.requests - (after.hits - before.hits);
    if (shape_.sizes) {
      window.bytes = to.bytes - from.bytes;
      window.missed_bytes = *window.bytes - (after.hit_bytes - before.hit_bytes);
    }
    if (shape_.operations && options_.on_write == OnWrite::ignore) {
      window.stale_hits = after.stale_hits - before.stale_hits;
    }
    if (options_.slow_origin) {
      window.delayed_hits = after.delayed_hits - before.delayed_hits;
      window.response_time =
          options_.slow_origin->hit_time.value() + (after.waits - before.waits) / window.requests;
    }
    return window;
  }

  void fill_counts(ReplayResult& result, const std::vector<ReplayEngine::Tallies>& history,
                   std::size_t capacity) const {
    const std::size_t windows = marks_.marks().size();
    const ReplayWindow all = window_between(0, windows, history, capacity);
    result.requests = all.requests;
    result.hits = all.requests - all.misses;
    result.misses = all.misses;
    result.bytes = all.bytes;
    result.missed_bytes = all.missed_bytes;
    result.stale_hits = all.stale_hits;
    result.delayed_hits = all.delayed_hits;
    result.response_time = all.response_time;
    result.by_cache = history.back()[capacity].by_cache;
    if (options_.window_requests || options_.window_time) {
      for (std::size_t window = 0; window < windows; ++window) {
        result.series.push_back(window_between(window, window + 1, history, capacity));
      }
    }
  }

  void add_independent(std::vector<ReplayResult>& results) const {
    std::vector<Number> weights;
    std::ranges::copy_if(counts_, std::back_inserter(weights),
                         [](double count) { return count > 0; });
    const Popularity popularity = Popularity::weighted(std::move(weights));
    Task task(counted(results.size(), "cache"), results.size());
    for (std::size_t r = 0; r < results.size(); ++r) {
      const std::optional<Policy> policy = policies_[r / caches_per_policy()];
      if (policy && traits_of(*policy).has_formula()) {
        results[r].independent = solve({popularity, {{*policy, results[r].capacity}}});
      }
      task.advance();
    }
  }

  // A short trace's shuffles scatter more and cost less, so it gets more of them.
  void add_shuffled(std::vector<ReplayResult>& results) const {
    const std::uint64_t served = marks_.now().requests;
    const std::uint64_t orders = std::clamp<std::uint64_t>(4'000'000 / served, 3, 64);
    ReplayOptions plain = options_;
    plain.independent = false;
    plain.progress = {};
    plain.window_requests = std::nullopt;
    plain.window_time = std::nullopt;
    std::vector<std::vector<double>> ratios(results.size());
    Task task("replaying shuffled", 1.0 * orders * served);
    for (std::uint64_t order = 1; order <= orders; ++order) {
      Caches again(plain, order);
      ShuffledTrace trace(all_counts_, Streams{options_.seed, order}(Purpose::requests));
      for_each_batch(trace, [&](std::span<const Content> requests) {
        again.add({requests});
        task.advance(requests.size());
      });
      for (std::size_t r = 0; const ReplayResult& result : again.results()) {
        ratios[r++].push_back(1.0 * result.misses / result.requests);
      }
    }
    for (std::size_t r = 0; r < results.size(); ++r) {
      results[r].shuffled = interval_of("shuffled", std::move(ratios[r]), 0.95);
    }
  }

  ReplayOptions options_;
  /// None for Belady's optimum.
  std::vector<std::optional<Policy>> policies_;
  ReplayMarks marks_;
  Stream victims_;
  bool needs_draws_;
  std::vector<std::uint32_t> draws_ = std::vector<std::uint32_t>(replay_step);
  /// Empty until the first batch.
  std::vector<std::unique_ptr<ReplayEngine>> engines_;
  TraceShape shape_;
  double latest_ = -HUGE_VAL;
  std::size_t catalogue_ = 1;
  std::uint64_t steps_ = 0;
  /// For `independent`, by content: its requests after the warm-up, and all its requests.
  std::vector<double> counts_;
  std::vector<std::uint64_t> all_counts_;
};

Replay::Replay(const ReplayOptions& options) : caches_(std::make_unique<Caches>(options)) {}
Replay::~Replay() = default;
void Replay::add(std::span<const Content> requests) { caches_->add({requests}); }
void Replay::add_batch(const RequestBatch& batch) { caches_->add(batch); }
std::vector<ReplayResult> Replay::results() const { return caches_->results(); }

}  // namespace cachechain
