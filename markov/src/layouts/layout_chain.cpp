#include "src/layouts/layout_chain.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "src/layouts/layout_step.hpp"
#include "src/layouts/slow_origin.hpp"
#include "src/left_out.hpp"
#include "src/methods/methods.hpp"
#include "src/workloads/workload_chain.hpp"

namespace cachechain {
namespace {

/// How many contents cache k holds at least when it is full.
std::size_t least_held(const CacheSystem& system, std::size_t k, std::size_t among) {
  return std::min<std::uint64_t>(
      system.caches()[k].capacity / fitting_sizes(system.demand()).largest, among);
}

/// Roughly, if the caches move independently and no marks or ghosts count.
double rough_layout_size(const LayoutStates& states, Seeds seeds, const SolveOptions& options) {
  const CacheSystem& system = states.system;
  const bool lists_starts = seeds.all_full || system.start().kind == Start::Kind::random;
  double count = 1;
  for (std::size_t k = 0; k < states.caches.size(); ++k) {
    Cache cache = system.caches()[k];
    const std::size_t requested = requested_from(system, k);
    cache.capacity = least_held(system, k, requested);
    if (lists_starts) {
      const std::size_t routed = contents_routed_to(system, k).size();
      count *= arrangements(cache.policy, least_held(system, k, routed), routed);
    } else if (!is_frozen(system, k)) {
      cache = options.after ? cache_within(cache, *options.after / states.caches.size()) : cache;
      count *= filling_states(cache.policy, cache.capacity, requested);
    }
    if (states.has_slow_fetches() && cache.delivery.value() > 0) {
      count *=
          std::ldexp(1, std::min<std::uint64_t>(
                            is_frozen(system, k) ? requested - cache.capacity : requested, 2000));
    }
  }
  return count;
}

/// The states that cache k may be given, with its own contents: the full ones or, with
/// `partly_full`, all.
std::vector<StateId> starts_of_cache(LayoutStates& states, std::size_t k, bool partly_full) {
  const std::vector<Content> among = contents_routed_to(states.system, k);
  const std::size_t most = std::min(states.system.slots(k), among.size());
  std::vector<StateId> starts;
  for (std::size_t held = partly_full ? 0 : most; held <= most; ++held) {
    states.caches[k].for_each_start(held, among, [&](StateId id) { starts.push_back(id); });
  }
  return starts;
}

/// Seeds each way to take one start for each cache from the k-th on, all with one probability.
template <class Scalar>
void plant_each(const std::vector<std::vector<StateId>>& starts, State& state,
                const Scalar& probability, const typename Model<Scalar>::Seed& seed) {
  if (state.size() == starts.size()) {
    seed(state, probability);
    return;
  }
  const std::vector<StateId>& own = starts[state.size()];
  for (const StateId id : own) {
    state.push_back(id);
    plant_each<Scalar>(starts, state, probability / Scalar(own.size()), seed);
    state.pop_back();
  }
}

template <class Scalar>
void plant_layout(LayoutStates& states, Seeds seeds, const typename Model<Scalar>::Seed& seed) {
  const CacheSystem& system = states.system;
  const Placement first = system.first_placement();
  std::vector<std::vector<StateId>> own_start;
  std::vector<std::vector<StateId>> every_start;
  for (std::size_t k = 0; k < states.caches.size(); ++k) {
    const std::vector<StateId> listed{states.caches[k].start_with(first[k])};
    own_start.push_back(seeds.start && system.start().kind == Start::Kind::random
                            ? starts_of_cache(states, k, false)
                            : listed);
    if (seeds.all_full) {
      const bool partly_full =
          !system.demand().sizes.empty() || (seeds.every_class && needs_search(system, k));
      // A user's rule is put only in states that were asked for, since it may not expect the
      // others.
      const bool keeps_start = facts_of(system.caches()[k].policy).own && !seeds.every_class;
      every_start.push_back(keeps_start ? listed : starts_of_cache(states, k, partly_full));
    }
  }
  State state;
  if (seeds.all_full) {
    plant_each<Scalar>(every_start, state, 0, seed);
  }
  if (seeds.start) {
    plant_each<Scalar>(own_start, state, 1, seed);
  }
}

void name_layout_metrics(const CacheSystem& system, ModelOutline& model) {
  model.rewards = {"user_miss",     "user_hit",    "delayed_hit",
                   "response_time", "origin_load", "byte_miss"};
  const auto add = [&](std::size_t reward) {
    model.metrics.push_back({model.rewards[reward], reward});
  };
  add(miss_reward);
  add(hit_reward);
  if (system.slow_origin()) {
    add(delayed_reward);
    add(time_reward);
  }
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    model.rewards.push_back(cache_hit_name(k));
    if (requested_from(system, k) > 0) {
      add(first_cache_reward + k);
    }
  }
  add(load_reward);
  if (!system.demand().sizes.empty()) {
    add(byte_reward);
  }
}

Message remedy_for_layout(const CacheSystem& system, const SolveOptions& options) {
  if (options.after) {
    return format_message("simulate with {} instead of {}", Remedy{"warmup"}, Remedy{"after"});
  }
  if (system.features().has(Feature::routing)) {
    return leaving_out(options) + "use solve, which treats each cache on its own";
  }
  const Message approximation = why_no_slow_origin_approximation(system)
                                    ? ""
                                    : "solve with " + Remedy{"method", "approximate"} + ", or ";
  return leaving_out(options) + approximation + "use simulate";
}

void require_layout_chain(const LayoutStates& states, const Message& remedy,
                          const SolveOptions& options) {
  const CacheSystem& system = states.system;
  require_covered("the chain of caches with routing or a slow origin",
                  workload_features.with({Feature::routing, Feature::slow_origin}),
                  system.features(), "use simulate");
  const bool fetches_have_memory =
      states.has_slow_fetches() && system.slow_origin()->law.kind != DelayLaw::Kind::exponential;
  if (fetches_have_memory || has_fixed_timer(system)) {
    const Remedy law = has_fixed_timer(system) ? Remedy{"ttl-law", "exponential"}
                                               : Remedy{"origin-law", "exponential"};
    throw Refused(format_message(
        "no exact method is known for these caches, which have a Markov chain only with {}; {}",
        law, remedy));
  }
  if (options.after && states.is_continuous()) {
    throw Refused(
        format_message("this chain runs in continuous time and counts no requests; {}", remedy));
  }
  if (has_workload_features(system.features())) {
    std::ranges::for_each(system.caches(), require_built_in, &Cache::policy);
  }
  require_finite_chains(system);
}

}  // namespace

LayoutStates::LayoutStates(CacheSystem described) : system(std::move(described)) {
  SizeOf size_of;
  if (!system.demand().sizes.empty()) {
    size_of = [sized = system](Content content) { return sized.demand().size_of(content); };
  }
  for (const Cache& cache : system.caches()) {
    caches.emplace_back(cache.policy, cache.capacity, size_of);
  }
}

std::string LayoutStates::label(const State& state) const {
  const std::size_t contents = system.contents();
  std::vector<std::string> held;
  held.reserve(caches.size());
  for (std::size_t k = 0; k < caches.size(); ++k) {
    held.push_back(caches[k].label(state[k], contents));
  }
  std::string label = joined(held, ",");
  for (const StateId code : std::span(state).subspan(caches.size())) {
    label += fmt::format(" {}:{}", code / contents + 1,
                         label_of(std::vector{static_cast<Content>(code % contents)}, contents));
  }
  return label;
}

State LayoutStates::state_of(const Snapshot& snapshot) {
  State state;
  for (std::size_t k = 0; k < caches.size(); ++k) {
    state.push_back(caches[k].id_of(snapshot.caches[k]));
  }
  for (std::size_t k = 0; k < snapshot.rest.size() && has_slow_fetches(); ++k) {
    for (const Content content : snapshot.rest[k]) {
      state.push_back(fetch_code(k, content));
    }
  }
  std::sort(state.begin() + caches.size(), state.end());
  return state;
}

ModelPair layout_model(const CacheSystem& system, Seeds seeds, const SolveOptions& options) {
  const auto states = std::make_shared<LayoutStates>(without_idle_parts(system));
  const Message remedy = remedy_for_layout(system, options);
  require_layout_chain(*states, remedy, options);
  const double size = rough_layout_size(*states, seeds, options);
  const double caches = system.caches().size();
  require_room(size, stored_state_bytes(std::min(size, 2 * caches * system.contents())), "about ",
               remedy, options);

  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    Model<Scalar> model;
    name_layout_metrics(system, model);
    model.continuous = states->is_continuous();
    model.remedy = remedy;
    model.expected_states = size;
    // A probability is divided by a sum of them, and then has a few factors of its own. Each cache
    // adds a loss and a victim, or a drawn start.
    model.rounding =
        2 * system.popularity().relative_error() + (8 + Sum<>::roundings + 4 * caches) * roundoff;
    model.label = [states](const State& state) { return states->label(state); };
    model.state_of = [states](const Snapshot& snapshot) { return states->state_of(snapshot); };
    model.seeds = [states, seeds](const auto& seed) { plant_layout<Scalar>(*states, seeds, seed); };
    model.expand = LayoutStep<Scalar>(states);
    return model;
  });
}

std::optional<Reference> by_layout_chain(const Problem<CacheSystem>& problem) {
  const CacheSystem& system = problem.system;
  const SolveOptions& options = problem.options;
  if (options.method == Method::formula || options.method == Method::approximate ||
      options.per_content) {
    throw Refused(format_message(
        "with {}, only the full Markov chain answers this question, and it gives no results per "
        "content; leave out {}, or use simulate",
        uncovered(system.features(), {}), Remedy{options.per_content ? "per-content" : "method"}));
  }
  if (options.all_starts && options.after) {
    throw Refused(format_message("{} follows one start; leave out {}", Remedy{"after"},
                                 Remedy{"start", "all"}));
  }
  const auto solve_from = [&](Seeds seeds, const SolveOptions& limits) {
    return solve_model(layout_model(system, seeds, limits), limits);
  };
  Reference reference = solve_from({.all_full = options.all_starts,
                                    .every_class = options.all_starts,
                                    .start = !options.all_starts},
                                   options);
  if (options.all_starts || can_become_empty(system)) {
    reference.note_every_start_tried();
  } else if (!options.after && !own_rule_in(system) && reference.on_start == OnStart::unknown) {
    const SolveOptions survey{.tolerance = options.tolerance, .max_states = options.max_states};
    const Seeds every{.all_full = true, .every_class = true, .start = true};
    if (auto all = within_states(surveyed_chain, survey, std::bind_front(solve_from, every))) {
      all->note_every_start_tried();
      reference.on_start = all->on_start;
    }
  }
  return reference;
}

}  // namespace cachechain
