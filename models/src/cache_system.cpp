#include "cachechain/models/cache_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "models/shards.hpp"
#include "models/slow_origin.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

void check_held(std::vector<Content> held, std::size_t k, const CacheSystem& system) {
  const std::size_t contents = system.contents();
  const auto name = [&](Content content) {
    return label_of(std::vector{content}, content < 26 ? contents : content + 1);
  };
  std::ranges::sort(held);
  if (!held.empty() && held.back() >= contents) {
    throw BadInput(
        format_message("the start puts content {} in cache {}, but the catalogue ends at {}; "
                       "change the start (AB or 1+2 is two contents) or raise {}",
                       name(held.back()), k + 1, name(contents - 1), Remedy{"contents"}));
  }
  if (const auto twice = std::ranges::adjacent_find(held); twice != held.end()) {
    throw BadInput(fmt::format("the start puts content {} twice in cache {}; list it once",
                               name(*twice), k + 1));
  }
  std::uint64_t used = 0;
  for (const Content content : held) {
    used += system.demand().size_of(content);
  }
  if (!system.demand().sizes.empty() && used > system.caches()[k].capacity) {
    throw BadInput(format_message(
        "the start puts contents of total size {} in cache {}, whose capacity is {}; list fewer or "
        "raise {}",
        used, k + 1, system.caches()[k].capacity, Remedy{"capacity"}));
  }
  if (held.size() > system.slots(k)) {
    throw BadInput(format_message(
        "the start puts {} contents in cache {}, whose capacity is {}; list fewer or raise {}",
        held.size(), k + 1, system.slots(k), Remedy{"capacity"}));
  }
}

void check_rates(const Delays& delays) {
  if (delays.request_rate.is_infinite() || delays.request_rate.value() == 0) {
    throw BadInput(format_message("the request rate is {}; give a finite {} above 0",
                                  delays.request_rate.text(), Remedy{"lambda"}));
  }
  for (const auto& [delay, option] : {std::pair{&delays.channel, Remedy{"mu"}},
                                      {&delays.origin, Remedy{"theta"}},
                                      {&delays.fallback, Remedy{"gamma"}}}) {
    if (delay->rate.value() == 0) {
      throw BadInput(format_message(
          "{} 0 is a delay that never ends; give a rate above 0, or inf for no delay", option));
    }
    check_law(delay->law);
  }
  check_law(delays.timeout.law);
  if (delays.in_flight == 0) {
    throw BadInput("with " + Remedy{"in-flight", "0"} + " no request is ever sent; give 1 or more");
  }
}

void check_blocking(const Delays& delays, const std::vector<Cache>& caches) {
  if (delays.timeout.rate.value() == 0 && delays.in_flight &&
      std::ranges::none_of(caches, [](const Cache& cache) { return cache.delivery == 1; })) {
    throw BadInput(
        format_message("with lossy channels and no timer ({}), {} lost request(s) would block "
                       "their content for ever; set a timer, or leave out {}",
                       Remedy{"alpha", "0"}, *delays.in_flight, Remedy{"in-flight"}));
  }
}

void check_service(const Delays& delays, const std::vector<Cache>& caches) {
  if (delays.timeout.rate.value() == 0 &&
      std::ranges::all_of(caches, [](const Cache& cache) { return cache.delivery.value() == 0; })) {
    throw BadInput(
        "no request can ever be served: every message is lost (delivery 0) and there is no timer "
        "(" +
        Remedy{"alpha", "0"} + "); raise either");
  }
  check_blocking(delays, caches);
}

}  // namespace

CacheSystem::CacheSystem(Popularity popularity, std::vector<Cache> caches, Start start,
                         std::optional<Delays> delays)
    : demand_(std::make_shared<const Demand>(Demand{std::move(popularity)})),
      delays_(std::move(delays)) {
  set_caches(std::move(caches), std::move(start));
}

void CacheSystem::set_caches(std::vector<Cache> caches, Start start) {
  if (caches.empty() || caches.size() > max_caches) {
    throw BadInput(fmt::format("a system has 1 to {} caches, not {}", max_caches, caches.size()));
  }
  features_of_caches_ = {};
  for (const Cache& cache : caches) {
    check_expiry(cache.expiry);
    features_of_caches_.add(cache.features());
  }
  caches_ = std::make_shared<const std::vector<Cache>>(std::move(caches));
  start_ = std::make_shared<const Start>(std::move(start));
  check_start();
  check_delays();
}

void CacheSystem::refuse_without_catalogue() const {
  throw Refused(format_message(
      "this question needs a fixed catalogue of contents, which {} gives and {} does not",
      Remedy{"popularity"}, Remedy{demand().traffic ? "traffic" : "trace"}));
}

void CacheSystem::check_start() const {
  if (!demand().has_catalogue()) {
    for (const Cache& cache : caches()) {
      check_cache_for(demand(), cache);
    }
    if (start().kind != Start::Kind::empty) {
      refuse_without_catalogue();
    }
  }
  if (start().kind == Start::Kind::random && !demand().sizes.empty()) {
    throw BadInput(format_message(
        "{} draws full caches, which contents of different sizes may never make; list the start, "
        "or use {}",
        Remedy{"start", "random"}, Remedy{"start", "empty"}));
  }
  if (start().kind != Start::Kind::listed) {
    return;
  }
  if (start().placement.size() != caches().size()) {
    throw BadInput(format_message(
        "the start lists {} cache(s) but the system has {}; list each one, with commas between "
        "and - for an empty one, or change {}",
        start().placement.size(), caches().size(), Remedy{"caches"}));
  }
  for (std::size_t k = 0; k < caches().size(); ++k) {
    check_held(start().placement[k], k, *this);
  }
}

void CacheSystem::check_delays() const {
  if (delays_ && slow_origin_) {
    throw BadInput(
        "a slow origin's fetch time and the rates of delays belong to two different models; give "
        "only one");
  }
  if (delays_ && !demand().has_catalogue()) {
    throw Refused(format_message(
        "the model with delays takes only independent requests; leave out the delays, or give {}",
        Remedy{"popularity"}));
  }
  if (delays_) {
    popularity().require_listable();
    check_rates(*delays_);
    if (routing_ == Routing::hash) {
      // No other cache can answer for a shard.
      std::ranges::for_each(caches(),
                            [&](const Cache& cache) { check_service(*delays_, {cache}); });
    }
    check_service(*delays_, caches());
    if (routing_ == Routing::random) {
      // Any request may be sent to the worst channel.
      const auto delivery = [](const Cache& cache) { return cache.delivery.value(); };
      check_blocking(*delays_, {std::ranges::min(caches(), {}, delivery)});
    }
    if (demand().request_rate != 1 && demand().request_rate != request_rate()) {
      throw BadInput(
          "the demand and the delays give different request rates; give only the latter");
    }
  }
}

CacheSystem CacheSystem::with_demand(Demand demand) const {
  check_demand(demand);
  CacheSystem changed = *this;
  changed.demand_ = std::make_shared<const Demand>(std::move(demand));
  changed.check_start();
  changed.check_delays();
  return changed;
}

CacheSystem CacheSystem::with_popularity(Popularity popularity) const {
  Demand changed = demand();
  changed.popularity = std::move(popularity);
  return with_demand(std::move(changed));
}

CacheSystem CacheSystem::with_caches(std::vector<Cache> caches) const {
  return with_caches(std::move(caches), start());
}

CacheSystem CacheSystem::with_caches(std::vector<Cache> caches, Start start) const {
  CacheSystem changed = *this;
  changed.set_caches(std::move(caches), std::move(start));
  return changed;
}

CacheSystem CacheSystem::with_start(Start start) const {
  return with_caches(caches(), std::move(start));
}

CacheSystem CacheSystem::with_delays(std::optional<Delays> delays) const {
  CacheSystem changed = *this;
  changed.delays_ = std::move(delays);
  changed.check_delays();
  return changed;
}

CacheSystem CacheSystem::with_routing(Routing routing) const {
  CacheSystem changed = *this;
  changed.routing_ = routing;
  changed.check_delays();
  return changed;
}

CacheSystem CacheSystem::with_slow_origin(std::optional<SlowOrigin> origin) const {
  if (origin) {
    check_slow_origin(*origin);
  }
  CacheSystem changed = *this;
  changed.slow_origin_ = std::move(origin);
  changed.check_delays();
  return changed;
}

Features CacheSystem::features() const {
  Features all = demand().features();
  all.add(features_of_caches_);
  if (delays_) {
    all.add(Feature::delays);
  }
  if (routing_ != Routing::all && caches().size() > 1) {
    all.add(Feature::routing);
  }
  if (slow_origin_) {
    all.add(Feature::slow_origin);
  }
  return all;
}

Number CacheSystem::request_rate() const {
  return delays_ ? delays_->request_rate.number() : demand().request_rate;
}

std::size_t CacheSystem::contents() const {
  popularity().require_listable();
  return popularity().size();
}

std::size_t CacheSystem::slots(std::size_t k) const {
  return std::min<std::uint64_t>(caches()[k].capacity, popularity().size());
}

Placement CacheSystem::first_placement() const {
  if (start().kind == Start::Kind::listed) {
    return start().placement;
  }
  Placement placement(caches().size());
  for (std::size_t k = 0; k < caches().size(); ++k) {
    if (caches()[k].policy != Policy::fixed) {
      continue;
    }
    placement[k] = is_sharded(*this) ? most_popular_of_shard(*this, k)
                                     : most_popular_that_fit(demand(), caches()[k].capacity);
  }
  return placement;
}

}  // namespace cachechain
