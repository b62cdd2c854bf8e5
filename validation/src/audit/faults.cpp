#include "src/audit/faults.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <set>

#include "base/task.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_named = 3;

Fault in_each_cache(std::string name, const std::function<void(Cache&)>& change,
                    Start::Kind start = Start::Kind::empty) {
  return {std::move(name), [=](const CacheSystem& system) {
            std::vector<Cache> caches = system.caches();
            std::ranges::for_each(caches, change);
            return system.with_caches(caches, {start});
          }};
}

Fault rates_as_means(const std::string& which, unsigned inverted) {
  return {fmt::format("a rate taken as a mean ({})", which), [=](const CacheSystem& system) {
            Delays delays = *system.delays();
            const std::array rates{&delays.request_rate, &delays.channel.rate, &delays.origin.rate,
                                   &delays.timeout.rate, &delays.fallback.rate};
            for (std::size_t i = 0; i < rates.size(); ++i) {
              // A program treats "no timer" and "no delay" as special cases, with no reciprocal.
              if (Rate& rate = *rates.at(i);
                  (inverted >> i & 1) != 0 && rate.value() > 0 && !rate.is_infinite()) {
                rate = 1 / rate.value();
              }
            }
            return system.with_delays(delays);
          }};
}

Fault started_with_first_ids(bool rising) {
  return {"the caches start full, with the lowest ids", [=](const CacheSystem& system) {
            Start start{Start::Kind::listed};
            for (std::size_t k = 0; k < system.caches().size(); ++k) {
              std::vector<Content>& held = start.placement.emplace_back(system.slots(k));
              rising ? std::iota(held.begin(), held.end(), 0)
                     : std::iota(held.rbegin(), held.rend(), 0);
            }
            return system.with_delays({}).with_start(start);
          }};
}

Fault misbehaving(std::string name, std::function<Misbehaviour(std::size_t)> how) {
  return {.name = std::move(name), .misbehaviour = std::move(how)};
}

}  // namespace

std::vector<CapacityFault> capacity_faults() {
  return {
      {"capacity off by one: it holds one content fewer",
       [](std::size_t c) { return c - (c > 0 ? 1 : 0); }},
      {"capacity off by one: it holds one content more", [](std::size_t c) { return c + 1; }},
      {"another capacity: it is rounded up to a power of two",
       [](std::size_t c) { return std::bit_ceil(c); }},
      {"another capacity: it is rounded down to a power of two",
       [](std::size_t c) { return std::bit_floor(c); }},
      {"another capacity: it holds half as many contents", [](std::size_t c) { return c / 2; }},
      {"another capacity: it holds twice as many contents", [](std::size_t c) { return 2 * c; }},
      {"it holds more than its capacity: it never evicts",
       [](std::size_t /*told*/) { return boundless_capacity; }}};
}

std::vector<Policy> deterministic_policies_that(const std::function<bool(Policy)>& fit) {
  std::vector<Policy> fitting = typical_policies();
  fitting.push_back(policy_named("lfu"));
  std::erase_if(fitting, [&](Policy policy) {
    return !traits_of(policy).deterministic || facts_of(policy).parameter || !fit(policy);
  });
  if (!fitting.empty()) {
    return fitting;
  }
  for (int parameter = 2; parameter <= 256 && fitting.size() <= most_named; ++parameter) {
    for (const char* kind : {"lfu", "slru"}) {
      if (const Policy policy = policy_named(fmt::format("{}:{}", kind, parameter)); fit(policy)) {
        fitting.push_back(policy);
      }
    }
  }
  return fitting;
}

std::string either_of(const std::vector<Policy>& policies) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < policies.size() && i <= most_named; ++i) {
    names.emplace_back(i < most_named ? name_of(policies[i]) : "others");
  }
  return joined(names, " or ");
}

std::string behaves_as(const std::vector<Policy>& policies, std::size_t from_capacity) {
  return fmt::format(
      "another policy: it behaves as {}{}{}", either_of(policies),
      from_capacity > 0 ? fmt::format(" at capacities of {} and more", grouped(from_capacity)) : "",
      policies.front() == Policy::fixed ? ", as if fetched contents were never stored" : "");
}

Fault with_policy(Policy policy) {
  return in_each_cache(behaves_as({policy}), [=](Cache& cache) { cache.policy = policy; });
}

std::vector<Fault> stuck_slot_faults() {
  return {
      misbehaving(
          "Random skips a slot: one slot is never evicted",
          [](std::size_t capacity) { return Misbehaviour{.stuck_slots = capacity > 1 ? 1U : 0U}; }),
      misbehaving("Random skips slots: it evicts from two slots only", [](std::size_t capacity) {
        return Misbehaviour{.stuck_slots = capacity - std::min<std::size_t>(capacity, 2)};
      })};
}

std::vector<Fault> known_faults(const CacheSystem& base, bool by_counts) {
  const auto all_are = [&](Policy policy) {
    return std::ranges::count(base.caches(), policy, &Cache::policy) == std::ssize(base.caches());
  };
  const std::string never_stored = "fetched contents are never stored";
  std::vector<Fault> faults{
      in_each_cache(never_stored,
                    [](Cache& cache) {
                      cache.policy = Policy::fixed;
                      cache.capacity = 0;
                    }),
      in_each_cache(
          never_stored + ", and the caches start full",
          [](Cache& cache) { cache.policy = Policy::fixed; }, Start::Kind::random)};
  // Only these policies are tried, since the others' means lie too close to theirs.
  for (const Policy policy : {Policy::lru, Policy::fifo, Policy::random, Policy::fixed}) {
    if (!all_are(policy) && (!by_counts || policy == Policy::random)) {
      faults.push_back(with_policy(policy));
    }
  }
  for (const CapacityFault& fault : capacity_faults()) {
    faults.push_back(in_each_cache(fault.name, [change = fault.change](Cache& cache) {
      cache.capacity = change(cache.capacity);
    }));
  }
  if (by_counts) {
    faults.push_back(in_each_cache(
        "the caches start full, each drawn on its own", [](Cache& /*as it is*/) {},
        Start::Kind::random));
    faults.push_back(started_with_first_ids(false));
    faults.push_back(started_with_first_ids(true));
  }
  faults.push_back(
      in_each_cache("p taken as the loss probability, not the delivery probability",
                    [](Cache& cache) { cache.delivery = cache.delivery.complement(); }));
  faults.push_back(in_each_cache("loss ignored: every request arrives",
                                 [](Cache& cache) { cache.delivery = 1; }));
  faults.push_back({"popularity ignored: requests are uniform", [](const CacheSystem& system) {
                      return system.with_popularity(Popularity::uniform(system.contents()));
                    }});
  faults.push_back({.name = "it reports the complement: hits for misses, or misses for hits",
                    .printed = [](double value) { return 1 - value; }});
  faults.push_back({.name = "it reports a percentage without a % sign",
                    .printed = [](double value) { return 100 * value; }});
  for (const Routing routing : {Routing::all, Routing::random, Routing::hash}) {
    if (base.routing() != Routing::all && routing != base.routing()) {
      faults.push_back({fmt::format("another routing: it behaves as {}", name_of(routing)),
                        [=](const CacheSystem& system) { return system.with_routing(routing); }});
    }
  }
  if (base.delays()) {
    for (const auto& [which, inverted] : {std::pair{"lambda", 1U},
                                          {"mu", 2U},
                                          {"theta", 4U},
                                          {"alpha", 8U},
                                          {"gamma", 16U},
                                          {"mu, theta, alpha and gamma", 30U},
                                          {"every rate", 31U}}) {
      faults.push_back(rates_as_means(which, inverted));
    }
    return faults;
  }
  faults.push_back(misbehaving("one loss draw shared by the caches",
                               [](std::size_t) { return Misbehaviour{.shared_loss = true}; }));
  faults.push_back(misbehaving("a lost request still updates the cache",
                               [](std::size_t) { return Misbehaviour{.lost_updates = true}; }));
  if (all_are(Policy::random)) {
    std::ranges::copy(stuck_slot_faults(), std::back_inserter(faults));
  }
  return faults;
}

std::optional<Prediction> predict_with(const Fault& fault, const CacheSystem& scenario,
                                       const std::string& metric, bool may_simulate) {
  std::optional<Prediction> prediction;
  try {
    prediction =
        fault.misbehaviour
            ? predict_misbehaving(scenario, metric, fault.misbehaviour(scenario.slots(0)))
            : predict(fault.system(scenario), metric, may_simulate ? precise_requests / 4 : 0);
  } catch (const BadInput&) {
    // With this fault the system could not run at all.
  } catch (const NoAnswer&) {
    // Nor is a prediction that did not converge of any use.
  }
  if (prediction) {
    prediction->value = fault.printed(prediction->value);
    std::ranges::transform(prediction->classes, prediction->classes.begin(), fault.printed);
  }
  return prediction;
}

void name_faults(const std::vector<Fault>& faults, const std::function<bool(const Fault&)>& fits,
                 Audit& result) {
  std::set<std::string> named;
  Task task("trying the known faults", faults.size());
  for (const Fault& fault : faults) {
    task.advance();
    if (!named.contains(fault.name) && fits(fault)) {
      named.insert(fault.name);
      result.diagnosis = result.diagnosis ? *result.diagnosis + "; or " + fault.name : fault.name;
    }
  }
}

}  // namespace cachechain
