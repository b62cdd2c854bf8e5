// A program written against this release. It must go on compiling unchanged, and printing
// client.txt.

#include <cachechain/cachechain.hpp>
#include <cachechain/study/study.hpp>
#include <iomanip>
#include <iostream>
#include <list>

using namespace cachechain;

namespace {

/// LRU that stores only what it has missed twice running.
Policy second_try() {
  const auto step = [](auto held, const RuleMemory& last_miss, Content content,
                       std::size_t capacity) {
    if (std::erase(held, content) == 0 && last_miss != content) {
      return std::vector<OwnRule::Outcome>{{1, held, content}};
    }
    held.insert(held.begin(), content);
    held.resize(std::min(held.size(), capacity));
    return std::vector<OwnRule::Outcome>{{1, held, {}}};
  };
  return policy_of({.name = "second-try", .step = step});
}

ServeRequest lru_cache(std::size_t capacity) {
  return [capacity, held = std::list<std::uint64_t>()](std::uint64_t id) mutable {
    const bool hit = held.remove(id) > 0;
    held.push_front(id);
    held.resize(std::min(held.size(), capacity));
    return hit;
  };
}

void solve_by_name() {
  const Result pair = run("solve", {.options = {{"caches", 2}, {"delivery", 0.9}}});
  std::cout << pair.number("/metrics/user_miss/value") << ' ' << static_cast<int>(pair.status())
            << ' ' << pair.table().columns[0] << '\n';
  const Result found = run("solve", {.options = {{"contents", 1000},
                                                 {"popularity", "zipf:0.8"},
                                                 {"find", "capacity"},
                                                 {"target", "user_hit=0.9"}}});
  std::cout << found.number("/found/value") << '\n';
  const Result own =
      run("solve", {.options = {{"policy", "second-try"}, {"popularity", "views.csv"}},
                    .files = {{"views.csv", "name,views\nx,10\ny,5\nz,4\n"}},
                    .rules = {second_try()}});
  std::cout << own.number("/metrics/user_hit/value") << '\n';
  const Result network =
      run("solve", {.system = "network", .options = {{"popularity", "4,3,2,1"}}});
  std::cout << network.number("/metrics/hit/value") << '\n';
}

void simulate_by_name() {
  bool was_told = false;
  const Result rows = run("sweep",
                          {.options = {{"run", "simulate"},
                                       {"requests", 500},
                                       {"warmup", 100},
                                       {"replications", 4},
                                       {"popularity", "5,3,2,1"},
                                       {"vary", {"policy=sieve,arc", "delivery=0.5,1"}}}},
                          {.note = [&](std::string_view /*note*/) { was_told = true; }});
  std::cout << rows.table().rows.size() << ' ' << rows.number("/results/3/metrics/user_miss/value")
            << ' ' << (was_told == !rows.notes().empty()) << '\n';
}

void use_data_in_memory() {
  const Matrix matrix{{"on", "off"}, {{0, 1, 1}, {1, 0, 0.25}, {1, 1, 0.75}}};
  std::cout << run("chain", {.matrix = matrix}).text("csv");
  const std::vector<std::uint64_t> ids{7, 8, 7, 9, 7, 8, 9, 7};
  std::cout << run("replay", {.options = {{"policy", "s3fifo,clock"}, {"capacity", 2}},
                              .trace = std::span(ids)})
                   .text("csv");
  const Result audited =
      run("audit", {.options = {{"max-capacity", 4}, {"long-run", 0}}, .cache = lru_cache});
  std::cout << static_cast<int>(audited.status()) << '\n';
}

void call_the_engines() {
  const CacheSystem tiers{Popularity::tiered({{2, 5}, {8, 1}}), {{policy_named("slru:2"), 2}}};
  std::cout << solve(tiers).metrics["user_miss"].value << ' ' << settling_of(tiers, 0.01).requests
            << '\n';
  const Audit named =
      audit_cache(lru_cache, {.policy = std::nullopt, .scope = {.max_capacity = 8, .long_run = 0}});
  std::cout << name_of(*named.identified) << '\n';
}

}  // namespace

int main() {
  std::cout << std::setprecision(8);
  try {
    solve_by_name();
    simulate_by_name();
    use_data_in_memory();
    call_the_engines();
    run("solve", {.options = {{"delivery", 1.5}}});
  } catch (const BadInput&) {
    std::cout << "bad input\n";
  } catch (const std::exception& problem) {
    std::cout << problem.what() << '\n';
  }
}
