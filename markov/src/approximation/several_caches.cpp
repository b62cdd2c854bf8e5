#include "src/approximation/several_caches.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>
#include <tuple>
#include <utility>

#include "base/task.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/approximation/stages/joint_path.hpp"

namespace cachechain {
namespace {

/// A content's user miss if the caches held it independently, and how much higher it is if they
/// overlap as far as they can. Both follow from each cache's own probability of not holding it.
struct MissRange {
  MissRange(std::span<const LossyTable> caches, const std::vector<double>& absences) {
    std::vector<std::size_t> by_absence(caches.size());
    std::iota(by_absence.begin(), by_absence.end(), 0);
    std::ranges::sort(by_absence, {}, [&](std::size_t k) { return absences[k]; });
    // With the greatest overlap, a cache holds the content only if all the likelier ones do.
    double overlapping = 1;
    double all_lost = 1;
    for (const std::size_t k : by_absence) {
      const double answers = caches[k].delivery * (1 - absences[k]);
      independent *= 1 - answers;
      overlapping -= all_lost * answers;
      all_lost *= 1 - caches[k].delivery;
    }
    width = overlapping - independent;
  }

  double independent = 1;
  double width = 0;
};

struct SampledMiss {
  double value = 0;
  double variance = 0;
};

/// The user miss of the contents at one node. Each cache's own miss is known, so the path is asked
/// only where the user miss lies in its `MissRange`. That removes most of the path's noise.
class SampledNode {
 public:
  SampledNode(std::span<const LossyTable> caches, const std::vector<double>& absences,
              JointPath path, std::size_t batch)
      : caches_(caches), range_(caches, absences), path_(std::move(path)), batch_(batch) {}

  /// A batch that does not count towards the miss.
  PathMeans pilot_batch() { return path_.follow(batch_); }

  void add_batch() {
    if (range_.width >= negligible_width) {
      batches_.push_back(path_.follow(batch_));
    }
  }

  SampledMiss miss() const {
    const double count = batches_.size();
    PathMeans all{.absences = std::vector<double>(caches_.size())};
    for (const PathMeans& batch : batches_) {
      all.user_miss += batch.user_miss / count;
      for (std::size_t k = 0; k < caches_.size(); ++k) {
        all.absences[k] += batch.absences[k] / count;
      }
    }
    const double most_variance = range_.width * range_.width;
    const MissRange seen(caches_, all.absences);
    if (seen.width < negligible_width) {
      return {.value = range_.independent, .variance = most_variance};
    }
    const double overlap = (all.user_miss - seen.independent) / seen.width;
    double squares = 0;
    for (const PathMeans& batch : batches_) {
      const MissRange own(caches_, batch.absences);
      squares +=
          std::pow((batch.user_miss - own.independent - overlap * own.width) / seen.width, 2);
    }
    return {.value = range_.independent + overlap * range_.width,
            .variance = most_variance * std::min(squares / (count * (count - 1)), 1.0)};
  }

 private:
  static constexpr double negligible_width = 1e-7;

  std::span<const LossyTable> caches_;
  MissRange range_;
  JointPath path_;
  std::size_t batch_;
  std::vector<PathMeans> batches_;
};

/// The caches' tables, and what each says of the contents at the nodes of one catalogue.
struct CachesAtNodes {
  CompressedCatalogue catalogue;
  std::vector<LossyTable> tables;
  /// By node and then by cache.
  std::vector<std::vector<double>> absences;
  /// By node, the longest relaxation time in any cache, in requests for the content.
  AtNodes memories;
};

/// Of the other caches, one with the same policy if there is any, and then with the nearest time.
std::size_t partner_of(const std::vector<Cache>& caches, std::size_t k) {
  const auto distance = [&](std::size_t other) {
    const auto pace = [](const Cache& cache) { return cache.delivery.value() / cache.capacity; };
    return std::tuple(other == k, caches[other].policy != caches[k].policy,
                      std::abs(std::log(pace(caches[other]) / pace(caches[k]))));
  };
  return std::ranges::min(std::views::iota(std::size_t{0}, caches.size()), {}, distance);
}

/// For contents of this size.
CachesAtNodes caches_at_nodes(const CacheSystem& system, std::span<const LoneCache> alone,
                              std::uint64_t size) {
  const auto node_count = [](const LoneCache& own) { return own.catalogue.nodes().size(); };
  CachesAtNodes all{.catalogue = std::ranges::max_element(alone, {}, node_count)->catalogue};
  const CatalogueNodes nodes = all.catalogue.nodes();
  all.absences.resize(nodes.size());
  all.memories.resize(nodes.size());
  for (std::size_t k = 0; k < alone.size(); ++k) {
    const CompressedCatalogue& catalogue = alone[k].catalogue;
    const FittedTable& fitted = alone[k].fitted;
    const double delivery = system.caches()[k].delivery.value();
    all.tables.emplace_back(fitted.table, delivery, erasure_of(system, k),
                            partner_of(system.caches(), k));
    all.tables.back().size_group = alone[k].group_of(size);
    const AtNodes misses =
        catalogue.at_nodes_of(all.catalogue, alone[k].misses_of(alone[k].group_of(size)));
    const AtNodes times = catalogue.at_nodes_of(all.catalogue, fitted.relaxation_times);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      all.absences[node].push_back(std::clamp(misses[node], 0.0, 1.0));
      all.memories[node] = std::max(all.memories[node], times[node] * nodes[node].q / delivery);
    }
  }
  return all;
}

/// A round of batches has about 300,000 requests. A node gets a share of them in proportion to the
/// noise that it would bring, and at least enough for its batches to be nearly independent.
std::vector<SampledNode> sampled_nodes(const CachesAtNodes& all) {
  constexpr double requests_per_round = 3e5;
  constexpr double least_batch = 200;
  constexpr double memories_per_batch = 5;
  constexpr double most_for_memory = 2e4;
  const CatalogueNodes nodes = all.catalogue.nodes();
  AtNodes noises;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const double width = MissRange(all.tables, all.absences[node]).width;
    noises.push_back(std::abs(nodes[node].count) * nodes[node].q *
                     std::sqrt(std::max(width, 1e-30) * (1 + all.memories[node])));
  }
  const double total = std::accumulate(noises.begin(), noises.end(), 0.0);
  std::vector<SampledNode> sampled;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const double batch =
        std::max(requests_per_round * noises[node] / total,
                 std::clamp(memories_per_batch * all.memories[node], least_batch, most_for_memory));
    sampled.emplace_back(all.tables, all.absences[node], JointPath(all.tables, nodes[node].q, node),
                         static_cast<std::size_t>(batch));
  }
  return sampled;
}

/// The jitter and the share out of step depend on each other, so pilot batches find them in turn.
/// These also take the paths away from their start.
void find_jitter(CachesAtNodes& all, std::vector<SampledNode>& sampled) {
  constexpr int pilots = 5;
  for (int pilot = 0; pilot < pilots; ++pilot) {
    std::vector<PathMeans> batches;
    std::ranges::transform(sampled, std::back_inserter(batches), &SampledNode::pilot_batch);
    for (std::size_t k = 0; k < all.tables.size(); ++k) {
      LossyTable& cache = all.tables[k];
      for (std::size_t l = 0; l < cache.table.lists.size(); ++l) {
        Timeouts rate;
        for (std::size_t node = 0; node < batches.size(); ++node) {
          const auto [q, count] = all.catalogue.nodes()[node];
          rate.all += count * q * batches[node].timeouts[k][l].all;
          rate.out_of_step += count * q * batches[node].timeouts[k][l].out_of_step;
        }
        const StageList& list = cache.table.lists[l];
        cache.set_jitter(
            l, jitter_of(list, rate.all * list.time / cache.delivery, rate.out_of_step / rate.all));
      }
    }
  }
}

ContentMisses misses_on_paths(CachesAtNodes all, const ContentTerms& terms) {
  // The noise is judged after each set of rounds, since fewer batches would not show it. The
  // sampling gives up after about 20 million requests.
  constexpr int rounds_per_set = 8;
  constexpr int most_sets = 8;
  const CatalogueNodes nodes = all.catalogue.nodes();
  std::vector<SampledNode> sampled = sampled_nodes(all);
  const Task task("following the contents through the caches", 0);
  find_jitter(all, sampled);
  AtNodes misses(nodes.size());
  double error = HUGE_VAL;
  for (int set = 0; set < most_sets && error > wanted_sampling_error; ++set) {
    double variance = 0;
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      for (int round = 0; round < rounds_per_set; ++round) {
        sampled[node].add_batch();
      }
      const SampledMiss miss = sampled[node].miss();
      misses[node] = miss.value;
      variance += std::pow(nodes[node].count * nodes[node].q, 2) * miss.variance;
    }
    error = std::sqrt(variance);
  }
  return {.by_term = all.catalogue.by_term(terms, misses, 1), .error = error};
}

}  // namespace

ContentMisses sampled_misses(const CacheSystem& system, const ContentTerms& terms) {
  const Demand& demand = system.demand();
  std::vector<LoneCache> alone;
  alone.reserve(system.caches().size());
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    alone.push_back(approximate_alone(system, k));
  }
  const LoneCache& grouped = *std::ranges::max_element(
      alone, {}, [](const LoneCache& own) { return own.group_bounds.size(); });
  ContentMisses misses{.by_term = std::vector<double>(terms.size())};
  for (std::size_t group = 0; group < grouped.group_bounds.size(); ++group) {
    const ContentMisses own =
        misses_on_paths(caches_at_nodes(system, alone, grouped.group_bounds[group]), terms);
    for (Content content = 0; content < terms.size(); ++content) {
      if (grouped.group_of(demand.size_of(content)) == group) {
        misses.by_term[content] = own.by_term[content];
      }
    }
    misses.error = std::max(misses.error, own.error);
  }
  // A content's own size moves the user miss about as it moves the caches' own.
  for (std::size_t k = 0; k < alone.size() && !demand.sizes.empty(); ++k) {
    const std::vector<double> shifts =
        alone[k].shifts_by_size(demand, alone[k].misses_by_term(demand, terms));
    for (Content content = 0; content < terms.size(); ++content) {
      misses.by_term[content] += shifts[content] / alone.size();
    }
  }
  return misses;
}

}  // namespace cachechain
