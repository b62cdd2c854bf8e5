#include "traces/sampled_replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/messages.hpp"
#include "models/policy_facts.hpp"
#include "src/replay_plan.hpp"
#include "src/sampling/id_sample.hpp"

namespace cachechain {
namespace {

/// A part's cache has room for at least so many typical objects. A smaller one would differ from a
/// large cache by more than the parts differ from each other.
constexpr double usual_places_in_part = 16;

/// The same for any policy. It is infinite where no small cache behaves as a large one, and for
/// Belady's optimum, which is not a `Policy`. `bench/run samples` measures whether these suffice.
double least_places_in_part(std::optional<Policy> policy) {
  // S3-FIFO's small queue is a tenth of the cache.
  constexpr double places_for_short_list = 50;
  constexpr double places_per_segment = 4;
  if (!policy) {
    return HUGE_VAL;
  }
  const PolicyFacts& facts = facts_of(*policy);
  if (facts.kind.starts_with("s3fifo")) {
    return places_for_short_list;
  }
  if (facts.kind == "slru") {
    return std::max(usual_places_in_part, places_per_segment * facts.parameter_or_zero());
  }
  // The others, such as LFU and SIEVE, may keep a newcomer for only a few misses however large the
  // cache is. In a sample those few misses take far longer.
  constexpr std::array scalable{"lru",         "fifo",  "random", "qlru",
                                "sampled-lru", "clock", "2q",     "arc"};
  return std::ranges::count(scalable, facts.kind) > 0 ? usual_places_in_part : HUGE_VAL;
}

/// A sample is replayed twice, so from this rate on the whole trace is as quick.
constexpr double rate_without_gain = 0.5;

[[noreturn]] void refuse_with_sample(const Message& what) {
  throw Refused(
      format_message("{} does not cover {}; leave out one of the two", Remedy{"sample"}, what));
}

void require_sampling_covers(const ReplayOptions& options) {
  // With timers, a few popular ids may make most of the misses, and a sample would overlook them.
  for (const auto& [name, is_used] : {std::pair{"ttl", options.expiry.ttl.has_value()},
                                      {"idle", options.expiry.idle.has_value()},
                                      {"fetch-time", options.slow_origin.has_value()},
                                      {"caches", options.caches > 1},
                                      {"series", options.window_requests || options.window_time},
                                      {"independent", options.independent}}) {
    if (is_used) {
      refuse_with_sample(format_message("{}", Remedy{name}));
    }
  }
}

/// The rate is doubled until the sample's cache has room for enough typical objects.
double rate_for(double places, double least_places, double rate) {
  while (rate * places < least_places && rate < rate_without_gain) {
    rate *= 2;
  }
  return rate < rate_without_gain ? rate : 1;
}

/// By capacity, how many typical objects it holds.
std::vector<double> places_in(const ReplayOptions& options,
                              const std::optional<SizeProfile>& profile) {
  const SizeProfile sizes = profile.value_or(SizeProfile());
  const double typical = std::max(sizes.typical, 1.0);
  std::vector<double> places;
  places.reserve(options.capacities.size() + options.byte_capacities.size());
  for (const std::uint64_t capacity : options.capacities) {
    places.push_back(profile
                         ? std::min(1.0 * capacity / sizes.distinct, 1.0) * sizes.total / typical
                         : capacity);
  }
  for (const Bytes capacity : options.byte_capacities) {
    places.push_back(std::min<double>(capacity.count, sizes.total) / typical);
  }
  return places;
}

/// The options with only those capacities that have this rate.
ReplayOptions at_rate(const ReplayOptions& options, std::span<const double> rates, double rate) {
  ReplayOptions some = options;
  some.capacities.clear();
  some.byte_capacities.clear();
  for (std::size_t c = 0; c < rates.size(); ++c) {
    if (rates[c] == rate && c < options.capacities.size()) {
      some.capacities.push_back(options.capacities[c]);
    } else if (rates[c] == rate) {
      some.byte_capacities.push_back(options.byte_capacities[c - options.capacities.size()]);
    }
  }
  return some;
}

/// The misses of one cache, in requests or in bytes.
struct MissEstimate {
  std::uint64_t misses = 0;
  SampleIntervals::Range ratio;
};

/// `first` of `all` missed because they were the first for their id, which is known exactly.
/// `repeated` has the estimates of the other misses, from the whole sample and then from its parts.
/// So many more of them may be `unseen`, even where the sample shows none.
MissEstimate miss_estimate(std::uint64_t all, std::uint64_t first,
                           const std::vector<double>& repeated, double unseen) {
  const auto misses = [&](double more) { return std::clamp<double>(first + more, first, all); };
  // The smaller caches of the parts all lean a little to one side. In tests, the bare range then
  // held as seldom as five times in six.
  constexpr double widening = 0.15;
  const auto [least, most] = std::ranges::minmax(repeated);
  const double margin = widening * (most - least);
  const double whole = std::max<double>(all, 1);
  // The interval has room for the estimate's rounding to an integer.
  return {std::min<std::uint64_t>(std::llround(misses(repeated.front())), all),
          {misses(std::floor(least - margin)) / whole,
           misses(std::ceil(std::max(most + margin, unseen))) / whole}};
}

}  // namespace

SampledReplay::SampledReplay(const ReplayOptions& options, double rate,
                             const std::optional<SizeProfile>& profile)
    : options_(options), typical_size_(profile ? profile->typical : 0) {
  require_sampling_covers(options);
  const std::optional<Policy> policy = replayed_policies(options).front();
  always_admits_ = policy && traits_of(*policy).always_admits;
  for (const double places : places_in(options, profile)) {
    rates_.push_back(rate_for(places, IdSample::parts * least_places_in_part(policy), rate));
  }
  for (const double own : std::set(rates_.begin(), rates_.end())) {
    if (own == 1) {
      whole_.emplace(at_rate(options, rates_, own));
    } else {
      samples_.push_back(std::make_unique<IdSample>(at_rate(options, rates_, own), own));
    }
  }
  if (profile) {
    counted_.bytes = 0;
    counted_.missed_bytes = 0;
  }
}

SampledReplay::~SampledReplay() = default;

void SampledReplay::add_batch(const RequestBatch& batch) {
  if (!batch.operations.empty() || !batch.ttls.empty()) {
    refuse_with_sample("a trace's writes, deletes and times to live");
  }
  if (whole_) {
    whole_->add_batch(batch);
  }
  const std::size_t in_warmup =
      std::min<std::uint64_t>(options_.warmup - std::min(served_, options_.warmup), batch.size());
  if (in_warmup > 0) {
    serve(batch.part(0, in_warmup));
    if (served_ == options_.warmup) {
      std::ranges::for_each(samples_, &IdSample::end_warmup);
    }
  }
  serve(batch.part(in_warmup, batch.size() - in_warmup));
}

/// The batch lies wholly before the end of the warm-up, or wholly after it.
void SampledReplay::serve(const RequestBatch& batch) {
  for (const std::unique_ptr<IdSample>& sample : samples_) {
    sample->add_batch(batch);
  }
  Content distinct = distinct_;
  std::uint64_t bytes = 0;
  std::uint64_t first_bytes = 0;
  for (std::size_t row = 0; row < batch.sizes.size(); ++row) {
    bytes += batch.sizes[row].count;
    first_bytes += batch.contents[row] == distinct ? batch.sizes[row].count : 0;
    distinct = std::max(distinct, batch.contents[row] + 1);
  }
  // For a trace without sizes, which the first loop skips.
  for (const Content id : batch.contents) {
    distinct = std::max(distinct, id + 1);
  }
  if (served_ >= options_.warmup) {
    counted_.requests += batch.size();
    counted_.misses += distinct - distinct_;
    if (counted_.bytes) {
      *counted_.bytes += bytes;
      *counted_.missed_bytes += first_bytes;
    }
  }
  served_ += batch.size();
  distinct_ = distinct;
}

std::vector<SampledResult> SampledReplay::estimates_from(const IdSample& sample) const {
  // If a sample has none of some kind of id, the trace has at most 3 / rate, at 95% confidence.
  const double unseen = 3 / sample.rate();
  // A sample of few ids has room for them all. They then miss again only if they were not admitted,
  // and so few say nothing of how often that is.
  const bool says_nothing = !always_admits_ && sample.replays().front().ids() <
                                                   IdSample::parts * usual_places_in_part / 2;
  std::vector<std::vector<RepeatedMisses>> by_replay;
  std::ranges::transform(sample.replays(), std::back_inserter(by_replay),
                         &MiniatureReplay::estimates);
  std::vector<SampledResult> results;
  for (const ReplayResult& cache : named_results(at_rate(options_, rates_, sample.rate()))) {
    const auto repeated = [&](double RepeatedMisses::* measure) {
      std::vector<double> each(by_replay.size());
      std::ranges::transform(by_replay, each.begin(),
                             [&](const auto& own) { return own[results.size()].*measure; });
      return each;
    };
    SampledResult estimate{cache, {.rate = sample.rate()}};
    ReplayResult& result = estimate.result;
    const MissEstimate of_requests =
        miss_estimate(counted_.requests, counted_.misses, repeated(&RepeatedMisses::count),
                      says_nothing ? HUGE_VAL : unseen);
    result.requests = counted_.requests;
    result.misses = of_requests.misses;
    result.hits = result.requests - result.misses;
    estimate.intervals.miss_ratio = of_requests.ratio;
    if (counted_.bytes) {
      const MissEstimate of_bytes =
          miss_estimate(*counted_.bytes, *counted_.missed_bytes, repeated(&RepeatedMisses::bytes),
                        unseen * typical_size_);
      result.bytes = counted_.bytes;
      result.missed_bytes = of_bytes.misses;
      estimate.intervals.byte_miss_ratio = of_bytes.ratio;
    }
    results.push_back(std::move(estimate));
  }
  return results;
}

std::vector<SampledResult> SampledReplay::results() const {
  require_requests_past_warmup(served_, options_.warmup);
  std::map<double, std::deque<SampledResult>> by_rate;
  for (const std::unique_ptr<IdSample>& sample : samples_) {
    std::ranges::move(estimates_from(*sample), std::back_inserter(by_rate[sample->rate()]));
  }
  for (const ReplayResult& result : whole_ ? whole_->results() : std::vector<ReplayResult>()) {
    const auto exactly = [](double part, double all) {
      return SampleIntervals::Range{part / std::max(all, 1.0), part / std::max(all, 1.0)};
    };
    SampleIntervals intervals{.miss_ratio = exactly(result.misses, result.requests)};
    if (result.bytes) {
      intervals.byte_miss_ratio = exactly(*result.missed_bytes, *result.bytes);
    }
    by_rate[1].push_back({result, intervals});
  }
  std::vector<SampledResult> results;
  for (const double rate : rates_) {
    results.push_back(std::move(by_rate[rate].front()));
    by_rate[rate].pop_front();
  }
  return results;
}

}  // namespace cachechain
