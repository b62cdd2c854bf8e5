#include "cachechain/cachechain.hpp"
#include "montecarlo/alias_table.hpp"
#include "montecarlo/cache_setup.hpp"
#include "testing.hpp"
#include "validation/audit/faulty_chain.hpp"

namespace cachechain {
namespace {

enum class Slip {
  none,
  one_fewer,
  one_more,
  skips_slot,
  two_slots_only,
  p_as_loss,
  shared_draw,
  lost_updates,
  uniform,
  never_stores,
  ignores_seed,
  full_with_two_slots,
  // These are on no list.
  second_place_on_hit,
  last_content_never_asked,
  third_cache_unheard,
};

/// A simulator as a student would write it, with at most one slip.
class Homework {
 public:
  explicit Homework(Policy policy, Slip slip = Slip::none) : policy_(policy), slip_(slip) {}

  Reading operator()(const AuditRun& run) const {
    Stream random = Streams{slip_ == Slip::ignores_seed ? 1 : run.seed}(Purpose::requests);
    const std::size_t contents = run.system.contents();
    const AliasTable table(
        (slip_ == Slip::uniform ? Popularity::uniform(contents) : run.system.popularity())
            .probabilities());
    const Cache& cache = run.system.caches()[0];
    const double p = slip_ == Slip::p_as_loss ? 1 - cache.delivery.value() : cache.delivery.value();
    const std::size_t capacity =
        cache.capacity + (slip_ == Slip::one_more ? 1 : 0) - (slip_ == Slip::one_fewer ? 1 : 0);
    Placement caches =
        slip_ == Slip::full_with_two_slots
            ? draw_start({run.system.popularity(), run.system.caches(), {Start::Kind::random}},
                         {run.seed})
            : Placement(run.system.caches().size());
    double misses = 0;
    for (std::size_t n = 0; n < run.requests; ++n) {
      Content content = run.trace.empty() ? table(random()) : run.trace[n];
      content -= slip_ == Slip::last_content_never_asked && content + 1 == contents ? 1 : 0;
      bool answered = false;
      bool arrives = false;
      for (std::size_t k = 0; k < caches.size(); ++k) {
        arrives = slip_ == Slip::shared_draw && k > 0 ? arrives : random.chance(p);
        const bool hit =
            (arrives || slip_ == Slip::lost_updates) && serve(caches[k], content, capacity, random);
        answered |= hit && arrives && (slip_ != Slip::third_cache_unheard || k < 2);
      }
      misses += answered ? 0 : 1;
    }
    return {misses / run.requests};
  }

 private:
  bool serve(std::vector<Content>& held, Content content, std::size_t capacity,
             Stream& random) const {
    Content* const first = held.data();
    Content* found = first;
    while (found != first + held.size() && *found != content) {
      ++found;
    }
    const bool hit = found != first + held.size();
    if (hit && policy_ == Policy::lru) {
      for (; found > first + (slip_ == Slip::second_place_on_hit ? 1 : 0); --found) {
        std::swap(found[0], found[-1]);
      }
    }
    if (hit || capacity == 0 || slip_ == Slip::never_stores) {
      return hit;
    }
    if (policy_ == Policy::random && held.size() == capacity) {
      const std::size_t choices =
          slip_ == Slip::two_slots_only || slip_ == Slip::full_with_two_slots
              ? std::min<std::size_t>(capacity, 2)
              : capacity - (slip_ == Slip::skips_slot ? 1 : 0);
      held[random.below(choices)] = content;
    } else {
      held.insert(held.begin(), content);
      held.resize(std::min(held.size(), capacity));
    }
    return false;
  }

  Policy policy_;
  Slip slip_;
};

/// Large scenarios have tests of their own.
AuditScope small_scope() { return {.max_capacity = 8, .long_run = 0, .diagnosis_time = 600}; }

Audit audit_of(Policy claimed, const Simulator& simulator, AuditOptions options = {}) {
  options.requests = 6000;
  options.replications = 12;
  options.resolution = 0.05;
  options.scope = small_scope();
  return audit({Popularity::uniform(3), {{claimed, 2}}}, simulator, options);
}

/// The event simulator, run on a system that `change` has got wrong.
Audit delayed_audit(const std::string& metric,
                    const std::function<void(std::vector<Cache>&, Delays&)>& change,
                    Start::Kind start = Start::Kind::empty) {
  const Simulator simulator = [&](const AuditRun& run) {
    std::vector<Cache> caches = run.system.caches();
    Delays delays = *run.system.delays();
    change(caches, delays);
    const SimulationOptions once{
        .seed = run.seed, .requests = run.requests, .warmup = 0, .replications = 1};
    return Reading{
        simulate({run.system.popularity(), caches, {start}, delays}, once).metrics[metric].value};
  };
  return audit(classroom(Policy::lru, 0.9, "empty", Delays()), simulator,
               {.reports = metric,
                .requests = 8000,
                .replications = 12,
                .resolution = 0.1,
                .scope = small_scope()});
}

AuditOptions with_trace() {
  return {.varied = {.caches = false, .delivery = false}, .trace = true};
}

}  // namespace

TEST_CASE("a right simulator passes its audit") {
  const Policy policy = GENERATE(Policy::lru, Policy::fifo, Policy::random);
  const Audit result = audit_of(policy, Homework(policy));
  CAPTURE(result.reason);
  CHECK(result.verdict == Verdict::pass);
  CHECK(audit_of(policy, Homework(policy), with_trace()).verdict == Verdict::pass);
}

TEST_CASE("every known fault is caught and named", "[long]") {
  using Case = std::tuple<Policy, Policy, Slip, const char*>;
  const auto [claimed, actual, slip, name] = GENERATE(
      Case{Policy::lru, Policy::fifo, Slip::none, "another policy: it behaves as fifo"},
      Case{Policy::fifo, Policy::random, Slip::none, "another policy: it behaves as random"},
      Case{Policy::lru, Policy::lru, Slip::one_fewer, "one content fewer"},
      Case{Policy::fifo, Policy::fifo, Slip::one_more, "one content more"},
      Case{Policy::random, Policy::random, Slip::skips_slot, "skips a slot"},
      Case{Policy::random, Policy::random, Slip::two_slots_only, "two slots only"},
      Case{Policy::lru, Policy::lru, Slip::p_as_loss, "p taken as the loss"},
      Case{Policy::random, Policy::random, Slip::shared_draw, "one loss draw"},
      Case{Policy::fifo, Policy::fifo, Slip::lost_updates, "lost request still updates"},
      Case{Policy::lru, Policy::lru, Slip::uniform, "popularity ignored"},
      Case{Policy::lru, Policy::lru, Slip::never_stores, "never stored"},
      Case{Policy::lru, Policy::lru, Slip::ignores_seed, "ignores its seed"});
  const Audit result = audit_of(claimed, Homework(actual, slip));
  CAPTURE(name);
  CHECK(result.verdict == Verdict::fail);
  CHECK_THAT(result.diagnosis.value_or(""), mentions(name));
  // Runs this short cannot tell one stuck slot from several, so both are named.
  CHECK(std::ranges::count(result.diagnosis.value_or(""), ';') <=
        (slip == Slip::two_slots_only ? 1 : 0));
}

TEST_CASE("faults that are on no list fail without a diagnosis", "[long]") {
  const Audit result = audit_of(
      Policy::lru,
      Homework(Policy::lru, GENERATE(Slip::second_place_on_hit, Slip::last_content_never_asked,
                                     Slip::third_cache_unheard)));
  CHECK(result.verdict == Verdict::fail);
  CHECK_FALSE(result.diagnosis.has_value());
}

TEST_CASE("with delays, a right simulator passes and faults are named", "[long]") {
  const auto never_stores = [](std::vector<Cache>& caches, Delays&) {
    std::ranges::for_each(caches, [](Cache& cache) { cache.capacity = 0; });
  };
  for (const char* metric : {"response_time", "cache_hit_1"}) {
    CHECK(delayed_audit(metric, [](auto&, auto&) {}).verdict == Verdict::pass);
    CHECK_THAT(delayed_audit(metric, never_stores).diagnosis.value_or(""),
               mentions("never stored"));
  }
  const auto mean_for_rate = [](std::vector<Cache>&, Delays& delays) {
    delays.timeout.rate = 1 / delays.timeout.rate.value();
  };
  CHECK(delayed_audit("response_time", mean_for_rate).diagnosis.value_or("") ==
        "a rate taken as a mean (alpha)");
}

TEST_CASE("delayed caches that start full and never store are caught by slow fetches", "[long]") {
  const auto frozen = [](std::vector<Cache>& caches, Delays&) {
    std::ranges::for_each(caches, [](Cache& cache) { cache.policy = Policy::fixed; });
  };
  CHECK(delayed_audit("response_time", frozen, Start::Kind::random).diagnosis ==
        "fetched contents are never stored, and the caches start full");
}

TEST_CASE("two-slot Random is named where a pair of caches starts full", "[long]") {
  const Audit result = audit(
      {Popularity::uniform(3), {2, Cache{Policy::random, 2}}},
      Homework(Policy::random, Slip::full_with_two_slots),
      {.varied = {.caches = false, .delivery = false}, .requests = 20'000, .scope = small_scope()});
  CHECK(result.diagnosis == "Random skips slots: it evicts from two slots only");
}

TEST_CASE("a mismatch on a trace is shrunk to a short one") {
  const Audit result = audit_of(Policy::lru, Homework(Policy::fifo), with_trace());
  CHECK(result.diagnosis == "another policy: it behaves as fifo");
  const Audit::Counterexample& example = result.counterexample.value();
  // Fill the cache, hit the oldest, insert another, and ask again.
  CHECK(example.trace.size() <= example.system.slots(0) + 4);
  CHECK(Homework(Policy::fifo)({example.system, example.trace.size(), 1, example.trace}).value ==
        example.reported);
  CHECK(Homework(Policy::lru)({example.system, example.trace.size(), 1, example.trace}).value ==
        example.expected);
}

TEST_CASE("traces tell FIFO from Random, though their means are equal") {
  const Audit as_fifo = audit_of(Policy::random, Homework(Policy::fifo), with_trace());
  CHECK(as_fifo.verdict == Verdict::fail);
  CHECK(as_fifo.diagnosis == "another policy: it behaves as fifo");
  CHECK_THAT(audit_of(Policy::fifo, Homework(Policy::random), with_trace()).diagnosis.value_or(""),
             mentions("behaves as random"));
}

TEST_CASE("a percentage is named") {
  const Simulator percent = [](const AuditRun& run) {
    return Reading{100 * Homework(Policy::lru)(run).value};
  };
  CHECK_THAT(audit_of(Policy::lru, percent).diagnosis.value_or(""), mentions("percentage"));
}

TEST_CASE("a faulty chain's prediction states the error that was proved") {
  // With one draw for both, two LRU caches are one: the miss is 1 − p + p / 3.
  const Prediction shared =
      predict_misbehaving(classroom(Policy::lru, 0.9), "user_miss", {.shared_loss = true}).value();
  CHECK(std::abs(shared.value - 0.4L) <= shared.error);
  CHECK(shared.error < 1e-12);
}

TEST_CASE("the allowance for a nearly instant fetch covers a slow alternative server") {
  const CacheSystem system(Popularity::uniform(3), {{Policy::fixed, 1}}, {},
                           Delays{0.001, {1}, {practically_instant}, {1}, {0.001}});
  const Prediction prediction = predict(system, "response_time", false).value();
  CHECK_THAT(solve(system).metrics["response_time"].value,
             WithinAbs(prediction.value, prediction.error));
}

}  // namespace cachechain
