#include "src/audit/stream/feature_cases.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "montecarlo/stream.hpp"
#include "src/audit/audit_steps.hpp"

namespace cachechain {
namespace {

/// The mean size of a content, where the audit may choose the capacity.
constexpr std::size_t usual_size = 100;

class FeatureStreamWriter {
 public:
  FeatureStreamWriter(const StreamFeatures& tested, std::size_t capacity, const Streams& streams)
      : tested_(tested),
        capacity_(capacity),
        places_(tested.sizes ? std::clamp<std::size_t>(capacity / usual_size, 1, 400) : capacity),
        random_(streams(Purpose::requests)),
        sizes_(3 * places_ + 3) {
    std::ranges::generate(sizes_, [&] { return any_size(); });
  }

  std::size_t contents() const { return sizes_.size(); }

  std::vector<StreamEvent> write() && {
    const std::size_t length = 4000 + 30 * places_;
    while (events_.size() < length) {
      // The lesser of two draws makes some contents popular.
      const std::size_t first = below(contents());
      std::uint64_t id = 1 + std::min(first, below(contents()));
      if (tested_.ttl || tested_.idle) {
        id = advance_clock().value_or(id);
      }
      if (one_in(10)) {
        sizes_[id - 1] = any_size();
      }
      events_.push_back({now_, any_operation(), id, sizes_[id - 1]});
    }
    return std::move(events_);
  }

 private:
  std::size_t below(std::size_t bound) { return random_() % bound; }
  bool one_in(std::size_t cases) { return below(cases) == 0; }

  /// Now and then one that just fills the cache, or is just too large for it.
  std::uint64_t any_size() {
    if (!tested_.sizes) {
      return 1;
    }
    if (one_in(20 * places_)) {
      return capacity_ + below(2);
    }
    // With few different sizes, sums often meet the capacity exactly.
    return std::max<std::size_t>(capacity_ / places_ / 4, 1) * (1 + below(7));
  }

  Operation any_operation() {
    if (tested_.deletes && one_in(10)) {
      return Operation::erase;
    }
    return tested_.writes && one_in(8) ? Operation::write : Operation::read;
  }

  /// A timer lasts for about two lines for each place, so that expiry and eviction both matter. Now
  /// and then the clock stops just at, or a second before, the end of the timer that an earlier
  /// line may have started. That line's id is then returned.
  std::optional<std::uint64_t> advance_clock() {
    const std::uint64_t timer =
        tested_.ttl && (!tested_.idle || one_in(2)) ? *tested_.ttl : tested_.idle.value_or(1);
    if (one_in(6)) {
      const auto due = std::ranges::partition_point(
          events_, [&](const StreamEvent& event) { return event.time + timer <= now_; });
      if (due != events_.end()) {
        now_ = due->time + timer - below(2);
        return due->id;
      }
    }
    const std::uint64_t shorter =
        std::min(tested_.ttl.value_or(timer), tested_.idle.value_or(timer));
    now_ += static_cast<std::uint64_t>(shorter / (2.0 * places_ + 2) + random_.uniform());
    return std::nullopt;
  }

  StreamFeatures tested_;
  std::size_t capacity_;
  /// About how many contents the cache holds.
  std::size_t places_;
  Stream random_;
  /// The present size of each content.
  std::vector<std::uint64_t> sizes_;
  std::uint64_t now_ = 0;
  std::vector<StreamEvent> events_;
};

std::vector<std::pair<std::string, StreamFeatures>> subjects_of(const StreamFeatures& all) {
  std::vector<std::pair<std::string, StreamFeatures>> subjects{
      {"sizes", {.sizes = all.sizes}},
      {"deletes", {.deletes = all.deletes}},
      {"writes", {.writes = all.writes}},
      {"expiry", {.ttl = all.ttl, .idle = all.idle}}};
  std::erase_if(subjects, [](const auto& subject) { return !subject.second.any(); });
  if (subjects.size() > 1) {
    std::vector<std::string> names;
    std::ranges::transform(subjects, std::back_inserter(names),
                           [](const auto& subject) { return subject.first; });
    subjects.emplace_back(listed_with_and(names), all);
  }
  return subjects;
}

}  // namespace

std::string FeatureCase::label() const {
  return fmt::format("N={} C={}, {} with {}", contents, capacity, counted(events.size(), "line"),
                     subject);
}

RunSize FeatureCase::size() const {
  return {.scenario = label(),
          .capacity = capacity,
          .contents = contents,
          .requests = events.size(),
          .largest_id = contents};
}

std::vector<FeatureCase> feature_cases(const CacheAuditOptions& options) {
  std::vector<FeatureCase> cases;
  for (const auto& [subject, tested] : subjects_of(options.features)) {
    std::vector<std::size_t> capacities = options.capacities;
    for (const std::size_t places : {2, 3, 8, 50, 400}) {
      add_once(capacities,
               std::clamp(places * (tested.sizes ? usual_size : 1), options.scope.min_capacity,
                          options.scope.max_capacity.value_or(SIZE_MAX)));
    }
    std::ranges::sort(capacities);
    for (const std::size_t capacity : capacities) {
      if (capacity == 0 ||
          (options.features.sizes && !tested.sizes && capacity > most_unit_bytes)) {
        continue;
      }
      // The ordinary streams have the kinds below 16.
      const Streams streams{options.seed, std::uint64_t{capacity} << 32 | (16 + cases.size()),
                            StreamFamily::audit};
      FeatureStreamWriter writer(tested, capacity, streams);
      cases.push_back({.subject = subject, .capacity = capacity, .contents = writer.contents()});
      cases.back().events = std::move(writer).write();
      cases.back().seed = seed_from(streams);
    }
  }
  return cases;
}

}  // namespace cachechain
