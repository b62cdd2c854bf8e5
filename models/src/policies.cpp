#include <fmt/format.h>

#include <cmath>
#include <deque>
#include <map>
#include <mutex>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "src/own_store.hpp"
#include "src/policy_table.hpp"

namespace cachechain {
namespace {

struct KnownPolicy : PolicyFacts {
  /// Null for a user's own rule.
  const PolicyRow* row = nullptr;
};

KnownPolicy policy_from(const PolicyRow& row, const std::optional<Number>& parameter) {
  KnownPolicy policy{{.name = std::string(row.name) + (parameter ? ":" + parameter->text() : ""),
                      .kind = row.name,
                      .parameter = parameter,
                      .traits = row.traits},
                     &row};
  if (row.refine != nullptr) {
    row.refine(policy.traits, policy.parameter_or_zero());
  }
  if (!parameter && !row.parameter.symbol.empty()) {
    policy.why_no_chain = fmt::format(
        "without a limit on its counts, {0} has no finite Markov chain; write {0}:{1}, as in "
        "{0}:{2}, or ",
        row.name, row.parameter.symbol, row.parameter.typical);
  } else if (!row.why_no_chain.empty()) {
    policy.why_no_chain = fmt::format("{} has no chain, because {}; ", row.name, row.why_no_chain);
  }
  return policy;
}

/// A `Policy` is a place in this list, which only grows. So it stays a plain value that is equal to
/// another exactly if their kinds and parameters are.
class KnownPolicies {
 public:
  KnownPolicies() {
    for (const PolicyRow& row :
         std::span(policy_table()).first(static_cast<int>(Policy::fixed) + 1)) {
      add(policy_from(row, {}));
    }
  }

  /// Never destroyed, since a rule may belong to an interpreter that ends first.
  static KnownPolicies& all() {
    static auto* const policies = new KnownPolicies();
    return *policies;
  }

  Policy add(KnownPolicy policy) {
    const std::scoped_lock lock(mutex_);
    const auto next = static_cast<Policy>(policies_.size());
    const Policy place = policy.own ? next : by_name_.try_emplace(policy.name, next).first->second;
    if (place == next) {
      policies_.push_back(std::move(policy));
    }
    return place;
  }

  const KnownPolicy& operator[](Policy policy) {
    const std::scoped_lock lock(mutex_);
    if (static_cast<std::size_t>(policy) >= policies_.size()) {
      throw BadInput("this value of Policy stands for none; take one from policy_named");
    }
    return policies_[static_cast<std::size_t>(policy)];
  }

 private:
  std::mutex mutex_;
  std::deque<KnownPolicy> policies_;
  std::map<std::string, Policy> by_name_;
};

/// The parameter in a policy's name, normalised so that equal values are spelled alike.
std::optional<Number> parameter_in(std::string_view text, const PolicyRow& row) {
  const PolicyParameter& wanted = row.parameter;
  const std::size_t colon = text.find(':');
  const bool is_given = colon != std::string_view::npos;
  if (!is_given &&
      (wanted.symbol.empty() || wanted.omitted == PolicyParameter::Omitted::unlimited)) {
    return std::nullopt;
  }
  if (wanted.symbol.empty()) {
    throw BadInput(
        fmt::format("{} is not a policy: {} takes no parameter", in_quotes(text), row.name));
  }
  if (is_given || wanted.omitted == PolicyParameter::Omitted::typical) {
    const auto number = try_number(is_given ? trimmed(text.substr(colon + 1)) : wanted.typical);
    const Rational value = number ? exact(*number) : -1;
    if (value >= wanted.least && value <= wanted.most &&
        (!wanted.is_whole || denominator(value) == 1)) {
      return number_of(value);
    }
  }
  throw BadInput(fmt::format("{} is not a policy: write {}:{}, where {}, {}, is {}from {} to {}",
                             in_quotes(text), row.name, wanted.symbol, wanted.symbol,
                             wanted.meaning, wanted.is_whole ? "an integer " : "",
                             grouped(wanted.least), grouped(wanted.most)));
}

}  // namespace

const PolicyFacts& facts_of(Policy policy) { return KnownPolicies::all()[policy]; }

std::string_view name_of(Policy policy) { return facts_of(policy).name; }

Policy policy_named(std::string_view name) {
  const PolicyRow& row =
      named_in(policy_table(), "policy", trimmed(name.substr(0, name.find(':'))));
  return KnownPolicies::all().add(policy_from(row, parameter_in(name, row)));
}

std::string rule_name(const std::string& given) {
  // These marks separate the values of options.
  if (given.empty() || given != one_line(trimmed(given)) ||
      given.find_first_of(",;:={}") != std::string::npos) {
    throw BadInput(in_quotes(given) +
                   " cannot name a rule; give a word or a few, without any of , ; : = { }");
  }
  const std::string lower = lower_case(given);
  std::vector<std::string> taken = policy_kinds();
  taken.emplace_back("belady");
  // Programs gave their rules these names before we had such policies, and go on meaning their own.
  std::erase(taken, "tinylfu");
  std::erase(taken, "s3fifo-v1");
  return std::ranges::count(taken, lower) > 0 ? "own-" + given : given;
}

Policy policy_of(OwnRule rule) {
  if (!rule.step) {
    throw BadInput("the rule " + in_quotes(rule.name) + " has no step");
  }
  return KnownPolicies::all().add({{.name = rule_name(rule.name),
                                    .traits = {.deterministic = rule.deterministic},
                                    .own = std::move(rule)}});
}

std::optional<Policy> rule_named(std::string_view name, const std::vector<Policy>& rules) {
  std::optional<Policy> found;
  for (const Policy rule : rules) {
    if (name_of(rule) == trimmed(name)) {
      if (found.value_or(rule) != rule) {
        throw BadInput("two rules are called " + in_quotes(name) + "; give each its own name");
      }
      found = rule;
    }
  }
  return found;
}

double slowness_of(Policy policy, const Contest& contest) {
  const KnownPolicy& known = KnownPolicies::all()[policy];
  return (known.own ? usual_slowness : known.row->slowness)(contest, known.parameter_or_zero());
}

std::vector<std::string> policy_kinds() { return names_in(policy_table()); }

std::vector<std::string> policy_spellings() {
  std::vector<std::string> names = policy_kinds();
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (const PolicyParameter& parameter = policy_table()[i].parameter; !parameter.symbol.empty()) {
      const std::string tail = ":" + std::string(parameter.symbol);
      names[i] += parameter.omitted == PolicyParameter::Omitted::refused ? tail : "[" + tail + "]";
    }
  }
  return names;
}

std::vector<Policy> typical_policies() {
  std::vector<Policy> policies;
  for (const PolicyRow& row : policy_table()) {
    policies.push_back(policy_named(fmt::format(
        "{}{}{}", row.name, row.parameter.symbol.empty() ? "" : ":", row.parameter.typical)));
  }
  return policies;
}

std::vector<Policy> typical_policies_with_chains() {
  std::vector<Policy> policies = typical_policies();
  std::erase_if(policies, [](Policy policy) { return !facts_of(policy).has_chain(); });
  return policies;
}

std::unique_ptr<CacheStore> make_store(Policy policy, std::uint64_t capacity, std::size_t catalogue,
                                       std::span<const Content> start) {
  const KnownPolicy& known = KnownPolicies::all()[policy];
  capacity = std::min(capacity, boundless_capacity);
  return known.own ? make_own_store(*known.own, capacity, start)
                   : known.row->make.plain({capacity, known.parameter_or_zero()}, catalogue, start);
}

void require_built_in(Policy policy) {
  if (const PolicyFacts& facts = facts_of(policy); facts.own) {
    throw Refused(fmt::format(
        "the rule {} says only what follows a request for a content of one size, so it cannot be "
        "used with sizes, a capacity in bytes, expiry, invalidations, writes or deletes; choose a "
        "built-in policy",
        in_quotes(facts.name)));
  }
}

std::unique_ptr<SizedStore> make_sized_store(Policy policy, std::uint64_t capacity,
                                             std::uint64_t seed) {
  const KnownPolicy& known = KnownPolicies::all()[policy];
  require_built_in(policy);
  return known.row->make.sized({std::min(capacity, most_bytes), known.parameter_or_zero()}, seed);
}

// A policy with a state beyond its contents may keep as many ghosts, and a count for each.
double store_bytes(Policy policy, std::uint64_t capacity, std::size_t catalogue) {
  const PolicyFacts& facts = facts_of(policy);
  const std::size_t held = std::min<std::uint64_t>(capacity, catalogue);
  if (facts.own) {
    return own_store_bytes + 200.0 * held;
  }
  const std::size_t slots = facts.traits.countable ? held : std::min(2 * held, catalogue);
  const double for_counts = facts.kind == "tinylfu" ? 2.0 * catalogue + 40.0 * held : 0;
  return for_counts + 12.0 * slots + (facts.traits.countable ? 0 : 20.0 * held) +
         (DirectIndex::suits(slots, catalogue) ? 4.0 * catalogue : 128.0 * slots);
}

}  // namespace cachechain
