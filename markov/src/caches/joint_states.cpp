#include "markov/caches/joint_states.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numeric>
#include <utility>

#include "markov/caches/state_counts.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "src/alike/merged_starts.hpp"

namespace cachechain {

namespace {

/// Merging both caches and contents tries each order, so more than these would cost more than they
/// save.
constexpr std::size_t most_mirror_orders = 24;

ChainCaches bank_of(const CacheSystem& system, const SharedTiers& tiers) {
  const std::vector<Cache>& all = system.caches();
  SizeOf by_name = sizes_in(system);
  if (by_name && tiers) {
    by_name = [size_of = by_name, tiers](Content name) { return size_of(tiers->content_of(name)); };
  }
  std::vector<std::shared_ptr<CacheStates>> caches;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const std::size_t first = std::ranges::find(all, all[k]) - all.begin();
    caches.push_back(first < k
                         ? caches[first]
                         : std::make_shared<CacheStates>(all[k].policy, all[k].capacity, by_name));
  }
  return {std::move(caches), system.popularity(), tiers,
          system.delays() ? system.delays()->in_flight.value_or(0) : 0};
}

/// None if there are too many.
std::vector<std::vector<std::size_t>> orders_of(
    const std::vector<std::vector<std::size_t>>& mirrors, std::size_t caches) {
  std::vector orders(1, std::vector<std::size_t>(caches));
  std::iota(orders[0].begin(), orders[0].end(), 0);
  for (const auto& group : mirrors) {
    for (std::size_t i = 1; i < group.size(); ++i) {
      const std::size_t known = orders.size();
      if (known * (i + 1) > most_mirror_orders) {
        return {};
      }
      for (std::size_t at = 0; at < known * i; ++at) {
        orders.push_back(orders[at / i]);
        std::swap(orders.back()[group[i]], orders.back()[group[at % i]]);
      }
    }
  }
  return orders;
}

}  // namespace

JointStates::JointStates(CacheSystem system, bool merge_mirrors, const SharedTiers& tiers)
    : system_(std::move(system)), bank_(bank_of(system_, tiers)) {
  const std::vector<Cache>& all = system_.caches();
  std::vector<std::vector<std::size_t>> groups(all.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    groups[std::ranges::find(all, all[k]) - all.begin()].push_back(k);
  }
  // Renaming contents would shuffle frozen caches, each of which must keep its own hit ratio.
  std::ranges::copy_if(groups, std::back_inserter(mirrors_), [&](const auto& group) {
    return merge_mirrors && group.size() > 1 && !(tiers && is_frozen(system_, group.front()));
  });
  if (tiers) {
    mirror_orders_ = orders_of(mirrors_, caches());
    mirrors_.resize(mirror_orders_.empty() ? 0 : mirrors_.size());
  }
}

void JointStates::merge(State& state) {
  if (!bank_.tiers() || mirrors_.empty()) {
    sort_mirrors(state, caches());
    bank_.rename(state);
    return;
  }
  const State given = state;
  State image(caches());
  for (const std::vector<std::size_t>& order : mirror_orders_) {
    std::ranges::transform(order, image.begin(), [&](std::size_t k) { return given[k]; });
    bank_.rename(image);
    state = &order == mirror_orders_.data() ? image : std::min(state, image);
  }
}

void JointStates::sort_mirrors(State& state, std::size_t upto) const {
  for (const auto& group : mirrors_) {
    for (std::size_t i = 1; i < group.size() && group[i] < upto; ++i) {
      for (std::size_t j = i; j > 0 && state[group[j]] < state[group[j - 1]]; --j) {
        std::swap(state[group[j]], state[group[j - 1]]);
      }
    }
  }
}

State JointStates::state_of(const Snapshot& snapshot) {
  State state;
  for (std::size_t k = 0; k < caches(); ++k) {
    state.push_back(bank_.id_of(k, snapshot.caches[k]));
  }
  merge(state);
  return state;
}

std::string JointStates::label(const State& state) const {
  std::vector<std::pair<std::vector<Content>, std::string>> each;
  each.reserve(caches());
  for (std::size_t k = 0; k < caches(); ++k) {
    const StateId shown = bank_.as_contents(k, state[k]);
    each.emplace_back(bank_[k][shown].contents(), bank_[k].label(shown, system_.contents()));
  }
  for (const auto& group : mirrors_) {
    decltype(each) alike(group.size());
    std::ranges::transform(group, alike.begin(), [&](std::size_t k) { return each[k]; });
    std::ranges::sort(alike);
    for (std::size_t i = 0; i < group.size(); ++i) {
      each[group[i]] = alike[i];
    }
  }
  std::string label;
  for (const auto& [contents, text] : each) {
    label += (label.empty() ? "" : ",") + text;
  }
  return label;
}

std::pair<std::size_t, std::size_t> JointStates::start_sizes(std::size_t k, Seeds seeds,
                                                             bool drawn) const {
  if (facts_of(system_.caches()[k].policy).own && !seeds.every_class && !drawn) {
    return {0, 0};
  }
  // Contents of different sizes may fill no cache exactly, so every list that fits is a start.
  const bool partly_full =
      !system_.demand().sizes.empty() ||
      (seeds.every_class && !is_frozen(system_, k) && some_churn_needs_search(system_));
  return {partly_full ? 0 : system_.slots(k), system_.slots(k)};
}

JointStates::Starts JointStates::starts_of(std::size_t k, Seeds seeds, bool drawn) {
  const auto [fewest, most] = start_sizes(k, seeds, drawn);
  std::vector<Content> catalogue(system_.contents());
  std::iota(catalogue.begin(), catalogue.end(), 0);
  Starts starts;
  bank_[k].for_each_start(most, catalogue, [&](StateId id) { ++starts[id]; });
  for (std::size_t held = fewest; held < most; ++held) {
    bank_[k].for_each_start(held, catalogue, [&](StateId id) { starts.try_emplace(id, 0); });
  }
  return starts;
}

void JointStates::for_each_choice(const std::vector<Starts>& choices,
                                  const std::function<void(const State&)>& visit) {
  std::vector<std::optional<std::size_t>> twin(caches());
  for (const auto& group : mirrors_) {
    for (std::size_t i = 1; i < group.size(); ++i) {
      twin[group[i]] = group[i - 1];
    }
  }
  State state(caches());
  const std::function<void(std::size_t)> fill_from = [&](std::size_t k) {
    if (k == caches()) {
      visit(state);
      return;
    }
    for (auto at = choices[k].lower_bound(twin[k] ? state[*twin[k]] : 0); at != choices[k].end();
         ++at) {
      state[k] = at->first;
      fill_from(k + 1);
    }
  };
  fill_from(0);
}

template <class Scalar>
Scalar JointStates::chance_of_drawing(const State& state,
                                      const std::vector<Starts>& choices) const {
  Scalar probability = 1;
  for (std::size_t k = 0; k < caches(); ++k) {
    probability *= choices[k].at(state[k]);
    probability /= std::llround(
        arrangements(system_.caches()[k].policy, system_.slots(k), system_.contents()));
  }
  // A merged state stands for a multinomial number of unmerged ones.
  for (const auto& group : mirrors_) {
    for (std::size_t i = 1, run = 1; i < group.size(); ++i) {
      run = state[group[i]] == state[group[i - 1]] ? run + 1 : 1;
      probability *= Scalar(i + 1) / Scalar(run);
    }
  }
  return probability;
}

template <class Scalar>
void JointStates::plant(Seeds seeds, const typename Model<Scalar>::Seed& seed) {
  const bool random = seeds.start && system_.start().kind == Start::Kind::random;
  if ((seeds.all_full || random) && bank_.tiers() && system_.demand().sizes.empty()) {
    const auto sizes = [&](std::size_t k) { return start_sizes(k, seeds, random); };
    for (auto& [state, probability] : merged_starts<Scalar>(system_, bank_, sizes)) {
      merge(state);
      seed(state, random ? probability : Scalar(0));
    }
  } else if (seeds.all_full || random) {
    std::vector<Starts> choices;
    choices.reserve(caches());
    for (std::size_t k = 0; k < caches(); ++k) {
      choices.push_back(starts_of(k, seeds, random));
    }
    for_each_choice(choices, [&](const State& state) {
      State merged = state;
      merge(merged);
      seed(merged, random ? chance_of_drawing<Scalar>(state, choices) : Scalar(0));
    });
  }
  if (seeds.start && !random) {
    State state;
    for (const std::vector<Content>& held : system_.first_placement()) {
      state.push_back(bank_.start_with(state.size(), held));
    }
    merge(state);
    seed(state, Scalar(1));
  }
}

template void JointStates::plant<double>(Seeds, const Model<double>::Seed&);
template void JointStates::plant<Rational>(Seeds, const Model<Rational>::Seed&);

// With tiers each place is drawn by a quotient, a product and a sum, and the builder adds up the
// mirror images.
double JointStates::planting_error(Seeds seeds) const {
  double roundings = bank_.tiers() ? mirror_orders_.size() : 4.0 * caches();
  for (std::size_t k = 0; k < caches() && bank_.tiers(); ++k) {
    roundings += system_.slots(k) * (2 + Sum<>::roundings);
  }
  return seeds.start && system_.start().kind == Start::Kind::random ? roundings * roundoff : 0;
}

SharedTiers unless_mirrors_gain_more(const CacheSystem& system, const SharedTiers& tiers) {
  if (!tiers || !JointStates(system, true, tiers).mirrors().empty()) {
    return tiers;
  }
  double log_gain = 0;
  for (const JointStates plain(system, true); const auto& group : plain.mirrors()) {
    log_gain += is_frozen(system, group.front()) ? 0 : boost::math::lgamma(group.size() + 1.0);
  }
  for (std::size_t tier = 0; tier < tiers->size() && log_gain > 0; ++tier) {
    log_gain -= boost::math::lgamma((*tiers)[tier].count + 1.0);
  }
  return log_gain > 0 ? nullptr : tiers;
}

}  // namespace cachechain
