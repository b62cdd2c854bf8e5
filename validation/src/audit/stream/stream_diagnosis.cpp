#include "src/audit/stream/stream_diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/audit/faults.hpp"
#include "src/audit/stream/stream_checks.hpp"

namespace cachechain {
namespace {

constexpr std::size_t longest_short_stream = 30'000;

using IdReading = std::function<std::uint64_t(std::uint64_t)>;

/// The case as a program sees it that takes some ids for the same.
StreamCase as_read(StreamCase one, const IdReading& read) {
  std::unordered_map<std::uint64_t, Content> seen;
  for (Content& content : one.trace) {
    content = seen.try_emplace(read(one.id_of(content)), content).first->second;
  }
  return one;
}

/// Tries explanations on the cases, each first on the short ones that refuted the ones before.
class CaseSieve {
 public:
  explicit CaseSieve(const std::vector<StreamCase>& cases, std::size_t least_capacity = 0,
                     std::size_t longest = SIZE_MAX) {
    for (const StreamCase& one : cases) {
      if (one.capacity >= least_capacity && one.trace.size() <= longest) {
        order_.push_back(&one);
      }
    }
    std::ranges::stable_sort(order_, {}, [](const StreamCase* one) {
      return one->kind == StreamCase::Kind::probe ? 0 : one->trace.size();
    });
  }

  bool fits(Policy policy, const CapacityFault::Change& capacity = std::identity(),
            const IdReading& read = {}) {
    const auto refutes = [&](const StreamCase* one) {
      const Standard standard{policy, capacity(one->capacity)};
      const double level = fit_level / order_.size();
      return !(read ? check_stream(standard, as_read(*one, read), level)
                    : check_stream(standard, *one, level))
                  .pass;
    };
    const auto refuting = std::ranges::find_if(order_, refutes);
    if (refuting == order_.end()) {
      return true;
    }
    if ((*refuting)->trace.size() <= longest_short_stream) {
      std::rotate(order_.begin(), refuting, refuting + 1);
    }
    return false;
  }

  std::vector<Policy> fitting_policies() {
    return deterministic_policies_that([&](Policy policy) { return fits(policy); });
  }

 private:
  std::vector<const StreamCase*> order_;
};

std::vector<std::pair<std::string, IdReading>> id_faults() {
  std::vector<std::pair<std::string, IdReading>> faults;
  for (const int bits : {8, 16, 24, 31, 32, 48, 63}) {
    faults.emplace_back(fmt::format("ids are cut to {} bits", bits),
                        [=](std::uint64_t id) { return id & ((1ULL << bits) - 1); });
  }
  faults.emplace_back("ids are read as floating-point numbers, which keep 53 bits",
                      [](std::uint64_t id) { return std::bit_cast<std::uint64_t>(1.0 * id); });
  faults.emplace_back("ids are read as signed numbers, which stop at 2^63 - 1",
                      [](std::uint64_t id) { return std::min<std::uint64_t>(id, INT64_MAX); });
  return faults;
}

std::optional<std::string> flaw_with(Policy policy, const std::vector<StreamCase>& cases) {
  CaseSieve sieve(cases);
  // Where chance blurs the checks, a fault that changes nothing here might otherwise fit.
  const auto matters = [&](const auto& changes) { return std::ranges::any_of(cases, changes); };
  for (const auto& [name, change] : capacity_faults()) {
    if (matters([&](const StreamCase& one) { return change(one.capacity) != one.capacity; }) &&
        sieve.fits(policy, change)) {
      return name;
    }
  }
  for (const auto& [name, read] : id_faults()) {
    if (sieve.fits(policy, std::identity(), read) &&
        matters([&](const StreamCase& one) { return as_read(one, read).trace != one.trace; })) {
      return name;
    }
  }
  const std::size_t most = std::transform_reduce(
      cases.begin(), cases.end(), std::size_t{0},
      [](std::size_t a, std::size_t b) { return std::max(a, b); }, most_held);
  if (sieve.fits(policy, [&](std::size_t /*told*/) { return most; })) {
    return fmt::format("another capacity: it holds {} whatever it is told", grouped(most));
  }
  if (matters([&](const StreamCase& one) { return one.capacity > most + 1; }) &&
      sieve.fits(policy, [&](std::size_t told) { return std::min(told, most); })) {
    return fmt::format("another capacity: it never holds more than {}", grouped(most));
  }
  return std::nullopt;
}

// A content in a slot that is never evicted stops missing, which in a probe no other does.
std::optional<std::string> stuck_slots_in(const std::vector<StreamCase>& cases) {
  std::vector<std::pair<std::size_t, std::size_t>> found;
  for (const StreamCase& one : cases) {
    if (one.kind == StreamCase::Kind::probe) {
      std::vector<bool> misses(one.contents);
      for (std::size_t at = one.trace.size() / 2; at < one.trace.size(); ++at) {
        misses[one.trace[at]] = misses[one.trace[at]] || one.hits[at] == 0;
      }
      found.emplace_back(one.capacity, std::ranges::count(misses, false));
    }
  }
  for (const Fault& fault : stuck_slot_faults()) {
    const auto is_so = [&](const auto& probe) {
      return fault.misbehaviour(probe.first).stuck_slots == probe.second;
    };
    if (std::ranges::all_of(found, is_so) &&
        std::ranges::any_of(found, [](const auto& probe) { return probe.second > 0; })) {
      return fault.name;
    }
  }
  return std::nullopt;
}

const StreamCase* case_of(StreamCase::Kind kind, const std::vector<StreamCase>& cases) {
  const auto found = std::ranges::find(cases, kind, &StreamCase::kind);
  return found == cases.end() ? nullptr : &*found;
}

/// An estimate is taken to be right within so many standard errors.
constexpr double errors_of_doubt = 4;

// The share of misses after which the same content hits at once, as the simplest number near it.
std::optional<RandomFit> fit_admission(const StreamCase& pairs) {
  double misses = 0;
  double stored = 0;
  for (std::size_t at = 0; at + 1 < pairs.hits.size(); at += 2) {
    misses += pairs.hits[at] == 0 ? 1 : 0;
    stored += pairs.hits[at] == 0 ? pairs.hits[at + 1] : 0;
  }
  if (stored == 0 || stored == misses) {
    return std::nullopt;
  }
  const double share = stored / misses;
  const double error = std::sqrt(share * (1 - share) / misses);
  const auto nearest = [&](double parts) {
    return std::clamp(std::round(share * parts), 1.0, parts - 1);
  };
  // Less the log of its likelihood, where each of the values with so many parts is as likely.
  const double parts =
      std::ranges::min({10.0, 4.0, 20.0, 3.0, 8.0, 6.0, 100.0, 1e3, 1e5}, {}, [&](double count) {
        return std::pow((nearest(count) / count - share) / error, 2) / 2 + std::log(count);
      });
  const double reach = errors_of_doubt * error;
  return RandomFit{
      policy_named(std::fmod(parts, 3) == 0 ? fmt::format("qlru:{}/{}", nearest(parts), parts)
                                            : fmt::format("qlru:{}", nearest(parts) / parts)),
      fmt::format("Q is only known to lie between {:.3f} and {:.3f}.", std::max(share - reach, 0.0),
                  std::min(share + reach, 1.0))};
}

// In the loop, a victim with r less recent contents misses r + 1 requests later. With K draws, r is
// at least i with probability (1 − i / C)^K.
std::optional<RandomFit> fit_draws(const StreamCase& loop) {
  std::vector<double> gaps;
  for (std::size_t at = loop.capacity + 1, last = loop.capacity; at < loop.hits.size(); ++at) {
    if (loop.hits[at] == 0) {
      gaps.push_back(at - std::exchange(last, at));
    }
  }
  const Interval gap = gaps.size() > 1 ? interval_of("", gaps, 0.5) : Interval();
  std::vector<std::pair<double, int>> near;
  for (int draws = 2; draws <= 256 && gap.value > 1; ++draws) {
    double mean = 0;
    for (std::size_t i = 0; i < loop.capacity; ++i) {
      mean += std::pow(1 - 1.0 * i / loop.capacity, draws);
    }
    if (std::abs(mean - gap.value) <= errors_of_doubt * gap.standard_error) {
      near.emplace_back(std::abs(mean - gap.value), draws);
    }
  }
  if (near.empty()) {
    return std::nullopt;
  }
  return RandomFit{policy_named(fmt::format("sampled-lru:{}", std::ranges::min(near).second)),
                   near.size() == 1 ? ""
                                    : fmt::format("K is only known to lie between {} and {}.",
                                                  near.front().second, near.back().second)};
}

}  // namespace

std::vector<Policy> deterministic_policies_fitting(const std::vector<StreamCase>& cases) {
  return CaseSieve(cases).fitting_policies();
}

std::optional<RandomFit> random_policy_fitting(const std::vector<StreamCase>& cases,
                                               bool thoroughly) {
  const StreamCase* pairs = case_of(StreamCase::Kind::pairs, cases);
  const StreamCase* loop = case_of(StreamCase::Kind::loop, cases);
  if (pairs == nullptr || loop == nullptr) {
    return std::nullopt;
  }
  CaseSieve sieve(cases, 0, thoroughly ? SIZE_MAX : longest_short_stream);
  for (const std::optional<RandomFit>& fit :
       {fit_admission(*pairs), fit_draws(*loop), std::optional(RandomFit())}) {
    if (fit && sieve.fits(fit->policy)) {
      return fit;
    }
  }
  return std::nullopt;
}

std::optional<std::string> flaw_in(std::optional<Policy> policy,
                                   const std::vector<StreamCase>& cases,
                                   const std::vector<Check>& checks) {
  if (!policy) {
    for (const Policy typical : typical_policies()) {
      if (const auto flaw =
              traits_of(typical).deterministic ? flaw_with(typical, cases) : std::nullopt) {
        return fmt::format("it is {}, but for this: {}", name_of(typical), *flaw);
      }
    }
    return std::nullopt;
  }
  if (std::optional<std::string> flaw = flaw_with(*policy, cases)) {
    return flaw;
  }
  std::size_t first_wrong = SIZE_MAX;
  for (std::size_t i = 0; i < checks.size(); ++i) {
    first_wrong = checks[i].pass ? first_wrong : std::min(first_wrong, cases[i].capacity);
  }
  const std::vector<Policy> later = CaseSieve(cases, first_wrong).fitting_policies();
  if (!later.empty()) {
    return behaves_as(later, first_wrong);
  }
  return policy == Policy::random ? stuck_slots_in(cases) : std::nullopt;
}

std::optional<std::string> excess_in(const std::vector<StreamCase>& cases) {
  if (std::ranges::any_of(cases, hits_on_new_id)) {
    return "it hits on ids that it has never seen";
  }
  std::optional<std::pair<std::size_t, std::size_t>> least;
  for (const StreamCase& one : cases) {
    if (const std::pair found{one.capacity, most_held(one)}; found.second > found.first) {
      least = std::min(least.value_or(found), found);
    }
  }
  // Whatever always has the C most recent contents needs room beyond C for any other hit.
  const auto has_lru_hits = [](const StreamCase& one) {
    return has_every_hit_of({Policy::lru, one.capacity}, one);
  };
  if (!least) {
    const bool has_more =
        std::ranges::all_of(cases, has_lru_hits) && !CaseSieve(cases).fits(Policy::lru);
    return has_more
               ? std::optional("it holds more than its capacity: it has every hit of lru, and more")
               : std::nullopt;
  }
  return fmt::format("it holds more than its capacity: at least {} with capacity {}",
                     grouped(least->second), grouped(least->first));
}

}  // namespace cachechain
