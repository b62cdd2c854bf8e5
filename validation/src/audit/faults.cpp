#include "src/audit/faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/task.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

Fault in_each_cache(std::string name, const std::function<void(Cache&)>& change,
                    Start::Kind start = Start::Kind::empty) {
  return {std::move(name), [=](const CacheSystem& system) {
            std::vector<Cache> caches = system.caches();
            std::ranges::for_each(caches, change);
            return CacheSystem(system.popularity(), caches, {start}, system.delays());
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
            return CacheSystem(system.popularity(), system.caches(), system.start(), delays);
          }};
}

Fault misbehaving(std::string name, std::function<Misbehaviour(std::size_t)> how) {
  return {.name = std::move(name), .misbehaviour = std::move(how)};
}

}  // namespace

std::vector<Fault> known_faults(const CacheSystem& base, bool by_counts) {
  std::vector<Fault> faults;
  const auto all_are = [&](Policy policy) {
    return std::ranges::count(base.caches(), policy, &Cache::policy) == std::ssize(base.caches());
  };
  std::vector policies{Policy::lru, Policy::fifo, Policy::random, Policy::fixed};
  if (by_counts) {
    policies = typical_policies();
    policies.push_back(policy_named("lfu"));
  }
  for (const Policy policy : policies) {
    if (!all_are(policy)) {
      faults.push_back(in_each_cache(
          fmt::format("another policy: it behaves as {}{}", name_of(policy),
                      policy == Policy::fixed ? ", as if fetched contents were never stored" : ""),
          [=](Cache& cache) { cache.policy = policy; }));
    }
  }
  faults.push_back(
      in_each_cache("capacity off by one: it holds one content fewer",
                    [](Cache& cache) { cache.capacity -= cache.capacity > 0 ? 1 : 0; }));
  faults.push_back(in_each_cache("capacity off by one: it holds one content more",
                                 [](Cache& cache) { ++cache.capacity; }));
  faults.push_back(
      in_each_cache("p taken as the loss probability, not the delivery probability",
                    [](Cache& cache) { cache.delivery = cache.delivery.complement(); }));
  faults.push_back(in_each_cache("loss ignored: every request arrives",
                                 [](Cache& cache) { cache.delivery = 1; }));
  const std::string never_stored = "fetched contents are never stored";
  faults.push_back(in_each_cache(never_stored,
                                 [](Cache& cache) { cache = {Policy::fixed, 0, cache.delivery}; }));
  faults.push_back(in_each_cache(
      never_stored, [](Cache& cache) { cache.policy = Policy::fixed; }, Start::Kind::random));
  faults.push_back({"popularity ignored: requests are uniform", [](const CacheSystem& system) {
                      return CacheSystem(Popularity::uniform(system.contents()), system.caches(),
                                         system.start(), system.delays());
                    }});
  faults.push_back({.name = "it reports the complement: hits for misses, or misses for hits",
                    .printed = [](double value) { return 1 - value; }});
  faults.push_back({.name = "it reports a percentage without a % sign",
                    .printed = [](double value) { return 100 * value; }});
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
    faults.push_back(misbehaving(
        "Random skips a slot: one slot is never evicted",
        [](std::size_t capacity) { return Misbehaviour{.stuck_slots = capacity > 1 ? 1U : 0U}; }));
    faults.push_back(
        misbehaving("Random skips slots: it evicts from two slots only", [](std::size_t capacity) {
          return Misbehaviour{.stuck_slots = capacity - std::min<std::size_t>(capacity, 2)};
        }));
  }
  return faults;
}

std::optional<Prediction> predict_with(const Fault& fault, const CacheSystem& scenario,
                                       const std::string& metric, bool may_simulate) {
  std::optional<Prediction> prediction;
  try {
    prediction = fault.misbehaviour
                     ? predict_misbehaving(scenario, metric, fault.misbehaviour(scenario.slots(0)))
                     : predict(fault.system(scenario), metric, may_simulate);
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

std::optional<std::string> diagnosis_from(const std::vector<Fault>& faults,
                                          const std::function<bool(const Fault&)>& fits) {
  std::vector<std::string> names;
  Task task("trying the known faults", faults.size());
  for (const Fault& fault : faults) {
    task.advance();
    if (std::ranges::count(names, fault.name) == 0 && fits(fault)) {
      names.push_back(fault.name);
    }
  }
  return names.empty() ? std::nullopt : std::optional(joined(names, "; or "));
}

}  // namespace cachechain
