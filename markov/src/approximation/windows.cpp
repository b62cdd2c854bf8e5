#include "src/approximation/windows.hpp"

#include <algorithm>

#include "base/task.hpp"
#include "models/policy_facts.hpp"
#include "src/formulas/characteristic_time.hpp"

namespace cachechain {
namespace {

/// A cache seen as holding whatever reached it within a window of time: a fixed one for LRU, and
/// an exponential one of that mean for FIFO and Random.
struct Window {
  double length;
  double delivered;
};

/// Caches with one kind of window. They see the same requests, so they are not independent.
class WindowGroup {
 public:
  WindowGroup(std::vector<Window> windows, bool fixed)
      : windows_(std::move(windows)), fixed_(fixed), subsets_(std::size_t{1} << windows_.size()) {
    std::ranges::sort(windows_, std::greater(), &Window::length);
    for (std::size_t set = 0; set < subsets_.size(); ++set) {
      Subset& subset = subsets_[set];
      for (std::size_t k = 0; k < windows_.size(); ++k) {
        const auto [length, p] = windows_[k];
        const bool in = (set >> k & 1) != 0;
        subset.probability *= in ? p : 1 - p;
        if (in) {
          subset.exposure += length * p * (1 - subset.reach);
          subset.reach += p * (1 - subset.reach);
          subset.closing += 1 / length;
        }
      }
    }
  }

  /// Sums, over the sets of caches that a request reaches, the chance that none of them holds it.
  double miss(double q) {
    double sum = subsets_[0].probability;
    for (std::size_t set = 1; set < subsets_.size(); ++set) {
      Subset& subset = subsets_[set];
      subset.absent = fixed_ ? std::exp(-q * subset.exposure) : absent_from_random(set, q);
      sum += subset.probability * subset.absent;
    }
    return sum;
  }

 private:
  struct Subset {
    /// That a request reaches just these caches, and at least one of them.
    double probability = 1;
    double reach = 0;
    /// ∫ P(a request t ago reached a cache whose fixed window covers t) dt.
    double exposure = 0;
    /// The rate at which their exponential windows end.
    double closing = 0;
    double absent = 1;
  };

  // Going back in time, every window must end before a request reaches its cache.
  double absent_from_random(std::size_t set, double q) const {
    double sum = 0;
    for (std::size_t k = 0; k < windows_.size(); ++k) {
      if ((set >> k & 1) != 0) {
        sum += subsets_[set ^ (std::size_t{1} << k)].absent / windows_[k].length;
      }
    }
    return sum / (subsets_[set].closing + q * subsets_[set].reach);
  }

  std::vector<Window> windows_;
  bool fixed_;
  std::vector<Subset> subsets_;
};

}  // namespace

ContentMisses windowed_misses(IrmSystem system) {
  std::vector<Window> lru;
  std::vector<Window> others;
  for (const Cache& cache : system.caches()) {
    const bool is_lru = traits_of(cache.policy).approximation == PolicyTraits::Family::lru;
    const double time = characteristic_time(system.popularity(), cache.capacity,
                                            is_lru ? lru_occupancy : random_occupancy);
    (is_lru ? lru : others).push_back({time / cache.delivery.value(), cache.delivery.value()});
  }
  WindowGroup fixed(lru, true);
  WindowGroup exponential(others, false);
  ContentMisses misses;
  const Task task("approximating", system.contents());
  Pace pace;
  for (const double q : system.popularity().probabilities()) {
    pace.step();
    misses.by_content.push_back(fixed.miss(q) * exponential.miss(q));
  }
  return misses;
}

}  // namespace cachechain
