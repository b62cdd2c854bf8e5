#include "src/audit/probing_traces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/alias_table.hpp"

namespace cachechain {
namespace {

/// Counts the memory for the trace, its ids, their text and the answers.
void require_room_for_trace(std::size_t length) {
  require_memory(48.0 * length, fmt::format("a trace of {} requests", length),
                 format_message("lower {} or {}", Remedy{"requests"}, Remedy{"capacity"}));
}

class TraceWeaver {
 public:
  TraceWeaver(const Streams& streams, std::size_t capacity, std::size_t contents)
      : random_(streams(Purpose::requests)),
        capacity_(std::clamp<std::size_t>(capacity, 1, contents)),
        contents_(contents) {}

  std::vector<Content> weave(std::size_t length) && {
    open();
    has_hot_content_ = length > 500'000;
    while (trace_.size() < length) {
      add_phase();
    }
    trace_.resize(length);
    close_gaps();
    return std::move(trace_);
  }

 private:
  void add(std::size_t content) {
    if (has_hot_content_ && trace_.size() % 4 == 0) {
      trace_.push_back(0);
    }
    trace_.push_back(content % contents_);
  }
  void add_loop(std::size_t first, std::size_t contents, std::size_t requests) {
    for (std::size_t i = 0; i < requests; ++i) {
      add(first + i % contents);
    }
  }
  /// From 1 to `most`, with each power of two about as likely as the next.
  std::size_t any_scale(std::size_t most) {
    const std::size_t top = std::size_t{1} << random_.below(std::bit_width(most) + 1);
    return 1 + random_.below(std::min(top, most));
  }

  /// Renumbers the contents, in their order, so that none below the highest is left out.
  void close_gaps() {
    std::vector<Content> number(contents_);
    std::ranges::for_each(trace_, [&](Content content) { number[content] = 1; });
    std::exclusive_scan(number.begin(), number.end(), number.begin(), Content{0});
    std::ranges::for_each(trace_, [&](Content& content) { content = number[content]; });
  }

  void open() {
    add_loop(0, capacity_, capacity_);
    for (const std::size_t content : {std::size_t{0}, capacity_, std::size_t{0}, std::size_t{1}}) {
      add(content);
    }
    for (std::size_t content = capacity_ + 1; content-- > 0;) {
      add(content);
    }
    add_loop(0, capacity_ + 1, 2 * capacity_ + 2);
  }

  void add_phase() {
    const std::size_t length = 10 + random_.below(20 + capacity_ / 2);
    const std::size_t first = random_.below(contents_);
    switch (random_.below(8)) {
      case 0:
        // A large cache's trace has room for no further passes than those that open it.
        add_loop(first, capacity_ + random_.below(3),
                 length + (capacity_ <= 300 ? 2 * capacity_ : 0));
        break;
      case 1:
        add_loop(first, contents_, any_scale(length));
        break;
      case 2:
        add_loop(first, 1, any_scale(20));
        break;
      case 3:
        favourite_ = first;
        break;
      case 4:
      case 5:
        for (std::size_t i = 0; i < length; ++i) {
          add(trace_[trace_.size() - any_scale(std::min(trace_.size(), 6 * capacity_))]);
          add(random_.below(contents_));
        }
        break;
      default:
        for (std::size_t i = 0; i < 2 * length; ++i) {
          const double u = random_.uniform();
          add(favourite_ + static_cast<std::size_t>(u * u * u * contents_));
        }
    }
  }

  Stream random_;
  std::size_t capacity_;
  std::size_t contents_;
  std::size_t favourite_ = 0;
  /// In a long trace one content is asked for so often that a 16-bit count of its hits wraps.
  bool has_hot_content_ = false;
  std::vector<Content> trace_;
};

}  // namespace

void check_scope(const AuditScope& scope, const std::vector<std::size_t>& given) {
  constexpr std::size_t most = 10'000'000;
  const std::size_t largest = scope.max_capacity.value_or(most);
  if (scope.min_capacity < 1 || scope.min_capacity > largest || largest > most) {
    throw BadInput(format_message("{} and {} must rise, from 1 to at most 1e7",
                                  Remedy{"min-capacity"}, Remedy{"max-capacity"}));
  }
  for (const std::size_t capacity : given) {
    if (capacity < scope.min_capacity || capacity > largest) {
      throw BadInput(fmt::format("the capacity {} lies outside the {} to {} that can be tried",
                                 capacity, grouped(scope.min_capacity), grouped(largest)));
    }
  }
  if (scope.long_run > most_traced_requests) {
    throw BadInput(Remedy{"long-run"} + " takes at most 1e8 requests");
  }
  if (scope.within && !(*scope.within >= 0 && *scope.within < 1)) {
    throw BadInput(format_message("{} is {}; give a share from 0 to below 1", Remedy{"within"},
                                  *scope.within));
  }
  if (!(scope.diagnosis_time.value_or(0) >= 0)) {
    throw BadInput(Remedy{"diagnosis-time"} + " takes 0 or more seconds");
  }
}

std::size_t largest_capacity(const AuditScope& scope, Policy standard) {
  const std::size_t for_rule = traits_of(standard).deterministic ? 257 : 8;
  return scope.max_capacity.value_or(
      std::max<std::size_t>(facts_of(standard).own ? for_rule : 10'000, scope.min_capacity));
}

std::vector<std::size_t> capacities_among(std::vector<std::size_t> usual, const AuditScope& scope,
                                          Policy standard, const std::vector<std::size_t>& given) {
  const std::size_t largest = largest_capacity(scope, standard);
  std::erase_if(usual, [&](std::size_t c) { return c < scope.min_capacity || c > largest; });
  usual.insert(usual.end(), {scope.min_capacity, largest});
  usual.insert(usual.end(), given.begin(), given.end());
  std::ranges::sort(usual);
  usual.erase(std::ranges::unique(usual).begin(), usual.end());
  return usual;
}

std::vector<std::size_t> capacity_ladder() {
  std::vector<std::size_t> ladder{100, 1000};
  for (std::size_t power = 2; power <= 8192; power *= 2) {
    ladder.insert(ladder.end(), {power - 1, power, power + 1});
  }
  return ladder;
}

std::vector<Content> trace_from(const Streams& streams, const Popularity& popularity,
                                std::size_t length) {
  require_room_for_trace(length);
  std::vector<Content> trace(length);
  if (length > 0) {
    Stream stream = streams(Purpose::requests);
    AliasTable(popularity.probabilities()).draw_many(stream, trace);
  }
  return trace;
}

std::vector<Content> probing_trace(const Streams& streams, std::size_t capacity,
                                   std::size_t contents, std::size_t length) {
  require_room_for_trace(length);
  return TraceWeaver(streams, capacity, contents).weave(length);
}

std::vector<Content> looping_trace(std::size_t contents, std::size_t length) {
  require_room_for_trace(length);
  std::vector<Content> trace(length);
  std::ranges::generate(trace, [&, at = std::size_t{0}]() mutable { return at++ % contents; });
  return trace;
}

std::vector<Content> wide_trace(const Streams& streams, std::size_t capacity) {
  constexpr Content stride = 65'536;
  std::vector<Content> trace = looping_trace(wide_catalogue, wide_catalogue);
  const std::size_t hot = std::min(catalogue_for(capacity), 3 * (wide_catalogue - 2 * stride));
  for (const Content content :
       probing_trace(streams, capacity, hot, wide_requests - wide_catalogue)) {
    trace.push_back(content / 3 + content % 3 * stride);
  }
  return trace;
}

}  // namespace cachechain
