#include <map>

#include "markov/caches/rule.hpp"
#include "models/policy_facts.hpp"
#include "src/caches/rules/arc.hpp"
#include "src/caches/rules/climb.hpp"
#include "src/caches/rules/clock.hpp"
#include "src/caches/rules/fifo.hpp"
#include "src/caches/rules/lfu.hpp"
#include "src/caches/rules/lru.hpp"
#include "src/caches/rules/qlru.hpp"
#include "src/caches/rules/random.hpp"
#include "src/caches/rules/s3fifo.hpp"
#include "src/caches/rules/sampled_lru.hpp"
#include "src/caches/rules/sieve.hpp"
#include "src/caches/rules/slru.hpp"
#include "src/caches/rules/static.hpp"
#include "src/caches/rules/two_queues.hpp"

namespace cachechain {
namespace {

/// For a policy that has no chain. Methods refuse that before they take a step.
void no_step(CacheState& /*state*/, Content /*content*/, const RuleSetup& /*setup*/) {
  throw Refused("this policy has no chain; use simulate");
}

}  // namespace

const RuleRow& rule_row_of(Policy policy) {
  static const std::map<std::string_view, RuleRow> rules{
      {"lru", {lru_step}},
      {"fifo", {fifo_step}},
      {"random", {.after = random_after, .ordered = false, .evicts_evenly = true}},
      {"static", {.step = static_step, .ordered = false}},
      {"qlru", {.after = qlru_after}},
      {"sampled-lru", {.after = sampled_lru_after}},
      {"climb", {climb_step}},
      {"clock", {.step = clock_step, .markings = marks_up_to<1>}},
      {"sieve", {.step = sieve_step, .erase = sieve_erase, .markings = marks_up_to<1>}},
      {"lfu", {.step = lfu_step, .markings = lfu_markings}},
      {"slru", {slru_step}},
      {"2q", {.step = two_queues_step, .ghosts = 0.5}},
      {"s3fifo", {.step = s3fifo_step, .markings = marks_up_to<3>, .ghosts = 0.9}},
      {"s3fifo-v1", {.step = s3fifo_v1_step, .markings = marks_up_to<3>, .ghosts = 0.9}},
      {"tinylfu", {.step = no_step}},
      {"arc", {.step = arc_step, .ghosts = 1, .shapes = arc_shapes}},
  };
  static const RuleRow own;
  const PolicyFacts& facts = facts_of(policy);
  return facts.own ? own : rules.at(facts.kind);
}

}  // namespace cachechain
