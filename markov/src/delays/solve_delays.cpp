#include "markov/delays/solve_delays.hpp"

#include "base/messages.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/chain/solve_model.hpp"
#include "src/approximation/layout_errors.hpp"
#include "src/approximation/paths/parallel_paths.hpp"
#include "src/delays/in_flight.hpp"
#include "src/delays/protocol_path.hpp"
#include "src/delays/renewal.hpp"
#include "src/left_out.hpp"
#include "src/methods/methods.hpp"

namespace cachechain {
namespace {

/// A suggested variant should solve in a second or two, so its limit is far below `--max-states`.
constexpr double most_variant_states = 400'000;

// The law of a delay does not matter if the delay is always zero or never ends.
bool is_exponential(const Delays& delays) {
  return std::ranges::all_of(
      std::array{&delays.channel, &delays.origin, &delays.timeout, &delays.fallback},
      [](const Delay* delay) {
        return delay->law.kind == DelayLaw::Kind::exponential || delay->rate.is_infinite() ||
               delay->rate.value() == 0;
      });
}

bool chain_is_small(const CacheSystem& system, const SolveOptions& options) {
  return !system.features().has(Feature::routing) &&
         in_flight_states(system, tiers_to_merge(system)) <=
             std::min<double>(most_variant_states, options.max_states);
}

std::vector<Variant> variants_of_exponential(const CacheSystem& system,
                                             const SolveOptions& options) {
  std::vector<Variant> variants;
  const Delays& delays = *system.delays();
  Delays unlimited = delays;
  unlimited.in_flight.reset();
  const Message no_limit = delays.in_flight ? "no " + Remedy{"in-flight"} : "";
  const Message joint = delays.in_flight ? no_limit + " and " : "";
  if (const CacheSystem free = system.with_delays(unlimited); renewal_applies(free)) {
    variants.push_back({no_limit, free});
  } else {
    const std::vector<Cache>& caches = system.caches();
    std::vector<Cache> fixed = caches;
    std::ranges::for_each(fixed, [](Cache& cache) { cache.policy = Policy::fixed; });
    const bool listed = system.start().kind == Start::Kind::listed;
    variants.push_back({joint + Remedy{"policy", "static"},
                        free.with_caches(fixed, listed ? system.start() : Start())});
    unlimited.origin.rate = Rate::infinite();
    variants.push_back({joint + Remedy{"theta", "inf"}, system.with_delays(unlimited)});
  }
  Delays one = delays;
  one.in_flight = 1;
  try {
    if (const CacheSystem limited = system.with_delays(one); chain_is_small(limited, options)) {
      variants.push_back({Remedy{"in-flight", "1"}, limited});
    }
  } catch (const BadInput&) {
    // Without a timer a limit can block a content for ever, so that variant does not exist.
  }
  return variants;
}

Message with_variants(const Message& reason, const CacheSystem& system,
                      const SolveOptions& options) {
  const Message without = options_in_the_way(options, true);
  std::vector<Message> changes;
  for (const Variant& variant : solvable_variants(system, options)) {
    changes.push_back(variant.change);
  }
  return format_message("{}. The nearest systems that can be solved{} have: {}", reason,
                        without.empty() ? "" : ", without " + without + ",",
                        joined_messages(changes, "; or "));
}

[[noreturn]] void refuse_infinite_chain(const CacheSystem& system, const SolveOptions& options) {
  const std::vector<Variant> variants = solvable_variants(system, options);
  const auto limited = std::ranges::find_if(variants, [](const Variant& variant) {
    return variant.system.delays()->in_flight.has_value();
  });
  throw Refused("with delays the Markov chain has infinitely many states; " +
                (limited != variants.end() ? "it is finite with " + limited->change
                                           : leaving_out(options) + "use simulate"));
}

/// The remedy where no exact method answers.
Message remedy_with_delays(const CacheSystem& system, const SolveOptions& options) {
  const Message approximation =
      why_not_followed(system) ? "" : "solve with " + Remedy{"method", "approximate"} + ", or ";
  return leaving_out(options) + approximation + "use simulate or verify";
}

void require_exponential(const CacheSystem& system, const SolveOptions& options) {
  if (!is_exponential(*system.delays())) {
    throw Refused(with_variants(
        "the exact methods need exponential delays; " + remedy_with_delays(system, options), system,
        options));
  }
}

void check_options_for_delays(const SolveOptions& options) {
  if (options.fractions || options.after || options.per_content) {
    throw Refused(
        format_message("a system with delays does not support {}, {} or {}; leave that option out",
                       Remedy{"fractions"}, Remedy{"after"}, Remedy{"per-content"}));
  }
}

}  // namespace

std::vector<Variant> solvable_variants(const CacheSystem& system, const SolveOptions& options) {
  if (is_exponential(*system.delays())) {
    return variants_of_exponential(system, options);
  }
  Delays delays = *system.delays();
  delays.channel.law = delays.origin.law = delays.timeout.law = delays.fallback.law = {};
  const CacheSystem exponential = system.with_delays(delays);
  if (delays.in_flight ? chain_is_small(exponential, options) : renewal_applies(exponential)) {
    return {{"exponential delays", exponential}};
  }
  std::vector<Variant> variants = variants_of_exponential(exponential, options);
  for (Variant& variant : variants) {
    variant.change = "exponential delays and " + variant.change;
  }
  return variants;
}

std::optional<Reference> by_delay_approximation(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  check_options_for_delays(options);
  if (options.all_starts) {
    throw Refused("an approximation has no closed classes; leave out " + Remedy{"start", "all"});
  }
  const std::optional<std::string> reason = why_not_followed(system);
  const bool has_integral =
      is_exponential(*system.delays()) && !system.delays()->in_flight && renewal_applies(system);
  if (has_integral && (reason || churning_caches(system).empty())) {
    return std::nullopt;
  }
  if (reason) {
    throw Refused(with_variants(*reason + "; use simulate or verify", system, options));
  }
  return Reference{.solution = approximate_with_delays(system, options)};
}

std::optional<Reference> by_chain_in_flight(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  check_options_for_delays(options);
  require_exponential(system, options);
  if (options.method == Method::formula) {
    throw Refused(chain_is_small(system, options)
                      ? format_message("the formula holds only without {}; use {}",
                                       Remedy{"in-flight"}, Remedy{"method", "chain"})
                      : with_variants("the formula holds only without " + Remedy{"in-flight"},
                                      system, options));
  }
  Reference reference = solve_in_flight(
      system, options, with_variants(remedy_with_delays(system, options), system, options));
  if (!options.all_starts) {
    account_for_frozen_caches(system, options, reference);
  }
  return reference;
}

std::optional<Reference> by_renewal_integral(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  check_options_for_delays(options);
  require_exponential(system, options);
  if (system.delays()->in_flight) {
    throw Refused(
        with_variants(format_message("the chain with {} does not cover routing; {}",
                                     Remedy{"in-flight"}, remedy_with_delays(system, options)),
                      system, options));
  }
  if (options.method == Method::chain || options.all_starts) {
    refuse_infinite_chain(system, options);
  }
  if (!renewal_applies(system)) {
    throw Refused(with_variants(
        "no exact method is known for caches that replace contents while fetches take time; " +
            remedy_with_delays(system, options),
        system, options));
  }
  Reference reference{.solution = solve_renewal(system, options), .on_start = OnStart::independent};
  if (caches_affect_time(*system.delays())) {
    account_for_frozen_caches(system, options, reference);
  }
  return reference;
}

ChainReport describe_with_delays(const CacheSystem& system, Seeds seeds,
                                 const ChainOptions& options) {
  require_no_steps(options);
  if (!system.delays()->in_flight) {
    refuse_infinite_chain(system, options.solve);
  }
  require_exponential(system, options.solve);
  return describe_merging(
      tiers_to_merge(system), options, [&](const SharedTiers& tiers, const SolveOptions& whole) {
        return in_flight_model(system, seeds, false, tiers, whole, "use a smaller system");
      });
}

}  // namespace cachechain
