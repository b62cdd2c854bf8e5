#include <fmt/format.h>

#include <array>
#include <cmath>

#include "base/text.hpp"
#include "base/units.hpp"
#include "formats/output/json.hpp"
#include "models/traffic/gap_law.hpp"
#include "src/fit/fit_outcome.hpp"

namespace cachechain {
namespace {

constexpr std::array gap_percentiles{10, 50, 90, 99};

/// Of the gaps that end. Empty if none does.
std::vector<std::pair<int, double>> percentiles_of(const GapLaw& gaps) {
  std::vector<std::pair<int, double>> lengths;
  for (const int percent : gap_percentiles) {
    if (gaps.last() < 1) {
      lengths.emplace_back(percent, std::ceil(gaps.quantile(percent / 100.0)));
    }
  }
  return lengths;
}

/// For windows of 100, 1,000 and so on requests, up to half of the trace.
std::vector<std::pair<double, double>> working_sets_of(const GapLaw& gaps, double requests) {
  std::vector<std::pair<double, double>> sets;
  for (std::uint64_t window = 100; window <= requests / 2; window *= 10) {
    sets.emplace_back(window, std::round(gaps.at(window).waited));
  }
  return sets;
}

double mean_request_size(const FittedModel& model) {
  double bytes = 0;
  for (const FittedModel::ContentClass& one : model.classes) {
    for (const FittedModel::SizeBin& bin : one.sizes) {
      bytes += bin.requests * bin.mean_size;
    }
  }
  return bytes / model.requests();
}

}  // namespace

Json trace_facts_json(const TraceFit& fit) {
  const FittedModel& model = fit.model;
  const GapLaw gaps = model.pooled_gaps();
  Json json{{"requests", model.requests()},
            {"distinct", model.distinct},
            {"requested_once", 1.0 * fit.requested_once / model.distinct},
            {"zipf_exponent", fit.zipf_exponent ? Json(*fit.zipf_exponent) : Json()},
            {"working_set", Json::array()},
            {"gaps", Json::array()}};
  for (const auto& [window, ids] : working_sets_of(gaps, model.requests())) {
    json["working_set"].push_back({{"requests", std::llround(window)}, {"ids", std::llround(ids)}});
  }
  for (const auto& [percent, length] : percentiles_of(gaps)) {
    json["gaps"].push_back({{"percentile", percent}, {"requests", std::llround(length)}});
  }
  if (model.has_sizes()) {
    json.update({{"total_size", model.total_size}, {"mean_size", mean_request_size(model)}});
  }
  if (model.seconds) {
    json.update({{"seconds", *model.seconds}, {"request_rate", model.requests() / *model.seconds}});
  }
  return json;
}

Document::Grid trace_facts_grid(const TraceFit& fit) {
  const FittedModel& model = fit.model;
  const GapLaw gaps = model.pooled_gaps();
  Document::Grid grid{
      .columns = {"", ""},
      .rows = {{"Requests", grouped(model.requests()) + " "},
               {"Distinct ids", grouped(model.distinct) + " "},
               {"Requested once",
                fmt::format("{:.1f}% of the ids", 100.0 * fit.requested_once / model.distinct)},
               {"Zipf exponent", fit.zipf_exponent ? fmt::format("about {:.2f}", *fit.zipf_exponent)
                                                   : "none: too few ids are requested twice"}}};
  std::vector<std::string> sets;
  for (const auto& [window, ids] : working_sets_of(gaps, model.requests())) {
    sets.push_back(fmt::format("{} in {}", sets.empty() ? counted(ids, "id") : grouped(ids),
                               sets.empty() ? counted(window, "request") : grouped(window)));
  }
  grid.rows.push_back({"Working set", joined(sets, "; ")});
  std::vector<std::string> lengths;
  for (const auto& [percent, length] : percentiles_of(gaps)) {
    lengths.push_back(fmt::format("{}% within {}", percent,
                                  lengths.empty() ? counted(length, "request") : grouped(length)));
  }
  grid.rows.push_back({"Next request for an id", lengths.empty() ? "none" : joined(lengths, "; ")});
  if (model.has_sizes()) {
    grid.rows.push_back({"Sizes", fmt::format("{} per request on average; {} for all distinct ids",
                                              shown_bytes(mean_request_size(model)),
                                              shown_bytes(model.total_size))});
  }
  if (model.seconds) {
    grid.rows.push_back(
        {"Length", fmt::format("{}, at {:.4g} requests a second", shown_seconds(*model.seconds),
                               model.requests() / *model.seconds)});
  }
  return grid;
}

}  // namespace cachechain
