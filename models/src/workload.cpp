#include "models/workload.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/messages.hpp"
#include "base/sum.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

void check_sizes(const Demand& demand) {
  if (!demand.sizes.empty()) {
    demand.popularity.require_listable();
  }
  const std::size_t contents = demand.popularity.size();
  if (demand.sizes.size() > contents) {
    throw BadInput(format_message("there are {} sizes for {}; give fewer, or raise {}",
                                  demand.sizes.size(), counted(contents, "content"),
                                  Remedy{"contents"}));
  }
  double total = 0;
  for (const Bytes size : demand.sizes) {
    if (size.count == 0) {
      throw BadInput(
          format_message("{} has a size of 0; a size is an integer of 1 or more", Remedy{"sizes"}));
    }
    total += size.count * std::ceil(1.0 * contents / demand.sizes.size());
  }
  if (total > most_bytes) {
    throw BadInput(format_message("the {} add up to more than 2^60; give them in a larger unit",
                                  Remedy{"sizes"}));
  }
}

}  // namespace

void check_demand(const Demand& demand) {
  check_sizes(demand);
  if (demand.invalidations.value() == 1) {
    throw BadInput(format_message("{} leaves no requests; give a share from 0 to below 1",
                                  Remedy{"invalidations", demand.invalidations.text()}));
  }
  if (const double rate = demand.request_rate.value(); !(rate >= 1e-12 && rate <= 1e12)) {
    throw BadInput(format_message("{} must be from 1e-12 to 1e12",
                                  Remedy{"request-rate", demand.request_rate.text()}));
  }
}

void check_expiry(const Expiry& expiry) {
  for (const auto& [name, timer] : {std::pair{"ttl", &expiry.ttl}, {"idle", &expiry.idle}}) {
    const double time = timer->value_or(0).value();
    if (time != 0 && !(time >= 1e-30 && time <= 1e30)) {
      throw BadInput(format_message("{} must be 0, or a time from 1e-30 to 1e30",
                                    Remedy{name, (*timer)->text()}));
    }
  }
}

void check_cache_for(const Demand& demand, const Cache& cache) {
  if (demand.has_catalogue()) {
    return;
  }
  const Remedy source{demand.traffic ? "traffic" : "trace"};
  if (cache.policy == Policy::fixed) {
    throw Refused(format_message(
        "a static cache holds the most popular contents of a catalogue, and {} has none; choose "
        "another {}",
        source, Remedy{"policy"}));
  }
  if (demand.traffic && cache.expiry.law == Expiry::Law::exponential) {
    throw Refused(
        format_message("{} takes only fixed timers; leave out {}", source, Remedy{"ttl-law"}));
  }
}

Erasure erasure_of(const Probability& invalidations, const Expiry& expiry, double request_rate) {
  Erasure erasure;
  if (invalidations.value() > 0) {
    erasure.invalidations = invalidations.value() / invalidations.complement().value();
  }
  const double ttl = expiry.ttl ? expiry.ttl->value() * request_rate : HUGE_VAL;
  const double idle = expiry.idle ? expiry.idle->value() * request_rate : HUGE_VAL;
  if (expiry.law == Expiry::Law::exponential) {
    // An exponential timer has no memory, so starting it afresh at a hit changes nothing.
    erasure.expiry_rate = std::min(ttl, idle) == 0 ? HUGE_VAL : 1 / ttl + 1 / idle;
  } else {
    erasure.ttl = ttl;
    erasure.idle = idle < ttl ? idle : HUGE_VAL;
  }
  return erasure;
}

Erasure erasure_of(const CacheSystem& system, std::size_t k) {
  return erasure_of(system.demand().invalidations, system.caches()[k].expiry,
                    system.request_rate().value());
}

FittingSizes fitting_sizes(const Demand& demand, std::uint64_t capacity) {
  if (demand.sizes.empty()) {
    const std::size_t contents = capacity > 0 ? demand.popularity.requested() : 0;
    return {.contents = contents, .total = contents, .unit = 1};
  }
  FittingSizes fitting;
  double share = 0;
  double sizes = 0;
  double squares = 0;
  const std::span<const double> q = demand.popularity.probabilities();
  for (Content content = 0; content < q.size(); ++content) {
    const std::uint64_t size = demand.size_of(content);
    if (q[content] > 0 && size <= capacity) {
      ++fitting.contents;
      fitting.total += size;
      fitting.largest = std::max(fitting.largest, size);
      fitting.unit = fitting.unit == 1 ? 1 : std::gcd(fitting.unit, size);
      share += q[content];
      sizes += q[content] * size;
      squares += q[content] * size * size;
    }
  }
  if (share > 0) {
    fitting.mean = sizes / share;
    fitting.mean_square = squares / share;
  }
  return fitting;
}

double mean_requested_size(const Demand& demand) {
  if (demand.sizes.empty()) {
    return 1;
  }
  Sum mean;
  for (Content content = 0; content < demand.popularity.size(); ++content) {
    mean += demand.popularity[content] * demand.size_of(content);
  }
  return mean.value();
}

bool has_room_for_all(const CacheSystem& system, std::size_t k) {
  const Cache& cache = system.caches()[k];
  const Demand& demand = system.demand();
  std::uint64_t total = fitting_sizes(demand).total;
  if (system.start().kind != Start::Kind::empty &&
      demand.popularity.requested() < demand.popularity.size()) {
    // The start may hold contents that are never requested.
    for (Content content = 0; content < system.contents(); ++content) {
      total += system.popularity()[content] > 0 ? 0 : demand.size_of(content);
    }
  }
  // With sizes, a hit can overflow SLRU's lowest segment although the whole cache has room.
  const PolicyFacts& facts = facts_of(cache.policy);
  const bool is_segmented = facts.kind == "slru" && !demand.sizes.empty();
  const std::size_t parts = is_segmented ? static_cast<std::size_t>(facts.parameter_or_zero()) : 1;
  return total <= cache.capacity / parts;
}

std::vector<Content> most_popular_that_fit(const Demand& demand, std::uint64_t capacity) {
  if (demand.sizes.empty()) {
    return demand.popularity.most_popular(
        std::min<std::uint64_t>(capacity, demand.popularity.size()));
  }
  std::vector<Content> chosen;
  for (const Content content : demand.popularity.most_popular(demand.popularity.size())) {
    if (demand.size_of(content) <= capacity) {
      capacity -= demand.size_of(content);
      chosen.push_back(content);
    }
  }
  return chosen;
}

}  // namespace cachechain
