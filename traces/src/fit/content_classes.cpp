#include "src/fit/content_classes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/math/statistics/linear_regression.hpp>
#include <cmath>
#include <map>

namespace cachechain {
namespace {

constexpr std::size_t size_bins = 64;
/// More groups hardly change a prediction, and each takes its own histograms and its own work.
constexpr std::size_t size_groups = 4;
/// Contents with more than 2^40 requests share a class.
constexpr std::size_t count_bands = 42;

std::size_t count_band_of(std::uint64_t requests) {
  return std::min<std::size_t>(requests <= 4 ? requests - 1 : std::bit_width(requests - 1) + 1,
                               count_bands - 1);
}

std::size_t size_bin_of(double size) { return std::bit_width(static_cast<std::uint64_t>(size)); }

/// By size bin, its group. The groups share the requests and the bytes about evenly.
std::array<std::size_t, size_bins> groups_by_size(const ContentTotals& totals) {
  std::array<double, size_bins> requests{};
  std::array<double, size_bins> bytes{};
  double all_requests = 0;
  double all_bytes = 1;
  for (std::size_t content = 0; content < totals.bytes.size(); ++content) {
    if (totals.requests[content] > 0) {
      requests.at(size_bin_of(totals.mean_size(content))) += totals.requests[content];
      bytes.at(size_bin_of(totals.mean_size(content))) += totals.bytes[content];
      all_requests += totals.requests[content];
      all_bytes += totals.bytes[content];
    }
  }
  std::array<std::size_t, size_bins> groups{};
  double below = 0;
  for (std::size_t bin = 0; bin < size_bins && all_requests > 0; ++bin) {
    const double weight = (requests.at(bin) / all_requests + bytes.at(bin) / all_bytes) / 2;
    groups.at(bin) =
        std::min(static_cast<std::size_t>((below + weight / 2) * size_groups), size_groups - 1);
    below += weight;
  }
  return groups;
}

struct ClassTotals {
  std::uint64_t contents = 0;
  std::array<std::uint64_t, size_bins> requests{};
  std::array<double, size_bins> bytes{};

  FittedModel::ContentClass fitted() const {
    FittedModel::ContentClass result{.contents = contents};
    for (std::size_t bin = 0; bin < size_bins; ++bin) {
      if (requests.at(bin) > 0) {
        result.sizes.push_back({requests.at(bin), std::round(bytes.at(bin) / requests.at(bin))});
      }
    }
    return result;
  }
};

}  // namespace

ContentClasses classes_of(const ContentTotals& totals) {
  const std::array<std::size_t, size_bins> groups = groups_by_size(totals);
  std::vector<ClassTotals> all(count_bands * size_groups);
  ContentClasses result{.class_of = std::vector<std::uint8_t>(totals.requests.size())};
  for (std::size_t content = 0; content < totals.requests.size(); ++content) {
    if (totals.requests[content] == 0) {
      continue;
    }
    const std::size_t bin = totals.bytes.empty() ? 0 : size_bin_of(totals.mean_size(content));
    result.class_of[content] =
        count_band_of(totals.requests[content]) * size_groups + groups.at(bin);
    ClassTotals& own = all[result.class_of[content]];
    ++own.contents;
    if (!totals.bytes.empty()) {
      own.requests.at(bin) += totals.requests[content];
      own.bytes.at(bin) += totals.bytes[content];
    }
  }
  std::vector<std::uint8_t> numbers;
  for (const ClassTotals& one : all) {
    numbers.push_back(result.classes.size());
    if (one.contents > 0) {
      result.classes.push_back(one.fitted());
    }
  }
  for (std::uint8_t& number : result.class_of) {
    number = numbers[number];
  }
  return result;
}

std::optional<double> zipf_exponent_of(const std::vector<std::uint64_t>& counts) {
  constexpr std::size_t fewest_ids = 10;
  constexpr double rank_ratio = 1.2;
  std::map<std::uint64_t, std::uint64_t, std::greater<>> ids_by_count;
  for (const std::uint64_t count : counts) {
    if (count > 1) {
      ++ids_by_count[count];
    }
  }
  std::vector<double> log_ranks;
  std::vector<double> log_counts;
  std::uint64_t ranked = 0;
  double rank = 1;
  for (const auto& [count, ids] : ids_by_count) {
    ranked += ids;
    while (rank <= ranked) {
      log_ranks.push_back(std::log(rank));
      log_counts.push_back(std::log(count));
      rank = std::ceil(rank * rank_ratio);
    }
  }
  if (ranked < fewest_ids) {
    return std::nullopt;
  }
  return std::abs(
      boost::math::statistics::simple_ordinary_least_squares(log_ranks, log_counts).second);
}

}  // namespace cachechain
