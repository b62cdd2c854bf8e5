#include "markov/caches/joint_states.hpp"

#include <cmath>
#include <numeric>

#include "models/cache_structure.hpp"

namespace cachechain {

JointStates::JointStates(CacheSystem system, bool merge_mirrors) : system_(std::move(system)) {
  const std::vector<Cache>& all = system_.caches();
  std::vector<std::vector<std::size_t>> groups(all.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    const std::size_t first = std::ranges::find(all, all[k]) - all.begin();
    cache_.push_back(first < k ? cache_[first]
                               : std::make_shared<CacheStates>(all[k].policy, system_.slots(k)));
    groups[first].push_back(k);
  }
  std::ranges::copy_if(groups, std::back_inserter(mirrors_),
                       [&](const auto& group) { return merge_mirrors && group.size() > 1; });
}

void JointStates::merge(State& state, std::size_t upto) const {
  for (const auto& group : mirrors_) {
    for (std::size_t i = 1; i < group.size() && group[i] < upto; ++i) {
      for (std::size_t j = i; j > 0 && state[group[j]] < state[group[j - 1]]; --j) {
        std::swap(state[group[j]], state[group[j - 1]]);
      }
    }
  }
}

State JointStates::state_of(const Placement& placement) {
  State state;
  for (std::size_t k = 0; k < caches(); ++k) {
    state.push_back(cache(k).id_of(placement[k]));
  }
  merge(state, caches());
  return state;
}

std::string JointStates::label(const State& state) const {
  Placement placement;
  for (std::size_t k = 0; k < caches(); ++k) {
    placement.push_back((*cache_[k])[state[k]]);
  }
  for (const auto& group : mirrors_) {
    Placement alike(group.size());
    std::ranges::transform(group, alike.begin(), [&](std::size_t k) { return placement[k]; });
    std::ranges::sort(alike);
    for (std::size_t i = 0; i < group.size(); ++i) {
      placement[group[i]] = alike[i];
    }
  }
  return label_of(placement, system_.contents());
}

void JointStates::for_each_full(const std::function<void(const State&)>& visit) {
  std::vector<Content> catalogue(system_.contents());
  std::iota(catalogue.begin(), catalogue.end(), 0);
  std::vector<std::vector<StateId>> choices(caches());
  std::vector<std::optional<std::size_t>> twin(caches());
  for (std::size_t k = 0; k < caches(); ++k) {
    choices[k] = cache(k).full_states(catalogue);
  }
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
    for (const StateId id : choices[k]) {
      if (!twin[k] || id >= state[*twin[k]]) {
        state[k] = id;
        fill_from(k + 1);
      }
    }
  };
  fill_from(0);
}

template <class Scalar>
void JointStates::plant(Seeds seeds, const typename Model<Scalar>::Seed& seed) {
  const bool random = seeds.start && system_.start().kind == Start::Kind::random;
  if (seeds.all_full || random) {
    Scalar each = random ? 1 : 0;
    for (std::size_t k = 0; k < caches(); ++k) {
      each /= std::llround(
          arrangements(system_.caches()[k].policy, system_.slots(k), system_.contents()));
    }
    for_each_full([&](const State& state) {
      // A merged state stands for a multinomial number of unmerged ones.
      Scalar probability = each;
      for (const auto& group : mirrors_) {
        for (std::size_t i = 1, run = 1; random && i < group.size(); ++i) {
          run = state[group[i]] == state[group[i - 1]] ? run + 1 : 1;
          probability *= Scalar(i + 1) / Scalar(run);
        }
      }
      seed(state, probability);
    });
  }
  if (seeds.start && !random) {
    seed(state_of(system_.first_placement()), Scalar(1));
  }
}

template void JointStates::plant<double>(Seeds, const Model<double>::Seed&);
template void JointStates::plant<Rational>(Seeds, const Model<Rational>::Seed&);

double JointStates::planting_error(Seeds seeds) const {
  return seeds.start && system_.start().kind == Start::Kind::random ? 3 * caches() * roundoff : 0;
}

// A group of g caches with s states each has (s + g − 1 choose g) merged states.
double JointStates::merged_product(const std::vector<double>& counts) const {
  std::vector<double> factors = counts;
  for (const auto& group : mirrors_) {
    for (std::size_t i = 1; i < group.size(); ++i) {
      factors[group[i]] = (counts[group[i]] + i) / (i + 1.0);
    }
  }
  return std::round(std::accumulate(factors.begin(), factors.end(), 1.0, std::multiplies()));
}

double JointStates::full_count(std::size_t contents) const {
  std::vector<double> counts(caches());
  for (std::size_t k = 0; k < caches(); ++k) {
    counts[k] =
        arrangements(system_.caches()[k].policy, std::min(system_.slots(k), contents), contents);
  }
  return merged_product(counts);
}

double JointStates::least_alone(std::size_t k) const {
  const std::size_t requested = system_.popularity().requested();
  const std::size_t slots = std::min(system_.slots(k), requested);
  const Policy policy = system_.caches()[k].policy;
  const bool from_empty = system_.start().kind == Start::Kind::empty;
  if (is_frozen(system_, k)) {
    return 1;
  }
  if (!from_empty && policy == Policy::fifo &&
      (keeps_cyclic_order(system_, k) || is_saturated(system_, k))) {
    return is_saturated(system_, k) ? 1 : requested;
  }
  const double half_full =
      from_empty ? arrangements(policy, std::min(slots, requested / 2), requested) : 1;
  return std::max(arrangements(policy, slots, requested), half_full);
}

double JointStates::least_count(Seeds seeds) const {
  if (seeds.all_full || system_.start().kind == Start::Kind::random) {
    return full_count(system_.contents());
  }
  // A lossy cache can move alone, so its states multiply the others'. Lossless ones may move in
  // step.
  std::vector<double> counts(caches(), 1);
  double lossless = 1;
  for (std::size_t k = 0; k < caches(); ++k) {
    if (system_.caches()[k].delivery == 1) {
      lossless = std::max(lossless, least_alone(k));
    } else {
      counts[k] = least_alone(k);
    }
  }
  return merged_product(counts) * lossless;
}

}  // namespace cachechain
