#include "src/sweep/sensitivity.hpp"

#include <fmt/format.h>

#include <boost/math/statistics/bivariate_statistics.hpp>
#include <cmath>

#include "base/read_double.hpp"
#include "base/task.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"
#include "montecarlo/runner.hpp"
#include "src/sweep/row.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

/// Equal values share the mean of their ranks.
std::vector<double> ranks_of(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  std::vector<double> ranks(values.size());
  std::ranges::transform(values, ranks.begin(), [&](double value) {
    const auto ties = std::ranges::equal_range(sorted, value);
    return static_cast<double>(ties.begin() - sorted.begin()) + (ties.size() - 1) / 2.0;
  });
  return ranks;
}

double rank_correlation(const Points& points, std::size_t option, const std::string& metric) {
  std::vector<double> x;
  std::vector<double> y;
  for (const Points::Point& point : points.points) {
    if (const std::optional<double> value = point.row.value(metric)) {
      x.push_back(*number_in(point.values[option]));
      // Exact values that differ only by rounding are ties.
      const std::string digits = fmt::format("{:.9e}", *value);
      read_double(digits, y.emplace_back());
    }
  }
  const auto is_constant = [](const std::vector<double>& values) {
    return std::ranges::adjacent_find(values, std::not_equal_to()) == values.end();
  };
  if (is_constant(x) || is_constant(y)) {
    return is_constant(x) ? std::nan("") : 0;
  }
  return boost::math::statistics::correlation_coefficient(ranks_of(x), ranks_of(y));
}

/// d log(metric) / d log(option), by a difference across the base point.
class Elasticity {
 public:
  explicit Elasticity(const Invocation& invocation)
      : system_(*invocation.system),
        base_(invocation.settings.without("vary").without("case").without("plot").without(
            "precision")),
        simulated_(base_.text("run") == "simulate") {}

  /// What the base point has for an option, also where that is a default.
  std::string base_value(const std::string& name) const {
    if (base_.has(name)) {
      return base_.text(name);
    }
    const OptionValues scenario = system_.study(base_)->scenario();
    if (const auto* delivery = std::get_if<double>(scenario.item("delivery"));
        name == "loss" && delivery != nullptr) {
      return fmt::format("{:.12g}", 1 - *delivery);
    }
    const auto found = std::ranges::find(scenario, name, &OptionValues::Entry::first);
    return found != scenario.end() ? shown_value(found->second) : "";
  }

  /// A varied rate turns delays on at every point, so it must at the base point too.
  void turn_on_delays() {
    if (!base_.has("channel-rate")) {
      base_.set("channel-rate", "1");
    }
  }

  std::optional<Interval> of(const std::string& metric, const Option& option) {
    const std::string text = base_value(option.name);
    const double x = number_in(text).value_or(0);
    if (!(x > 0) || std::isinf(x)) {
      return std::nullopt;
    }
    const std::vector<double> centre = samples(metric, option, text);
    // Noise needs a wider step than exact values do, and a count a step of at least 1.
    for (const double step : {x * (simulated_ ? 0.1 : 0.001), std::max(std::round(x / 10), 1.0)}) {
      const auto moved = [&](double to) {
        const std::size_t first = text.rfind(':') + 1;
        return samples(metric, option,
                       text.substr(0, first) + fmt::format("{:.12g}", to) +
                           text.substr(text.find_last_of("0123456789%") + 1));
      };
      const std::vector<double> below = moved(x - step);
      const std::vector<double> above = moved(x + step);
      if (!centre.empty() && (!below.empty() || !above.empty())) {
        const double width = step * (!below.empty() + !above.empty());
        return slope(below.empty() ? centre : below, above.empty() ? centre : above,
                     x / width / interval_of("", centre, 0.95).value);
      }
    }
    return std::nullopt;
  }

 private:
  static Interval slope(const std::vector<double>& below, const std::vector<double>& above,
                        double scale) {
    std::vector<double> slopes(std::min(below.size(), above.size()));
    std::transform(below.begin(), below.begin() + slopes.size(), above.begin(), slopes.begin(),
                   [&](double a, double b) { return (b - a) * scale; });
    return interval_of("", std::move(slopes), 0.95);
  }

  /// One exact value, or one for each replication; none where the system is refused.
  std::vector<double> samples(const std::string& metric, const Option& option,
                              const std::string& value) {
    Settings settings = base_;
    settings.set(option, {value});
    try {
      const std::unique_ptr<Study> study = system_.study(settings);
      if (!simulated_) {
        return {study->solve(solve_options(settings)).metrics[metric].value};
      }
      const SimulationOptions options = simulation_options(settings);
      Experiment experiment = study->experiment(options.engine);
      experiment.usual = effort_ ? *effort_ : effort_.emplace(experiment.usual);
      return run_experiment(experiment, options).metrics[metric].samples;
    } catch (const BadInput&) {
      return {};
    }
  }

  const SystemKind& system_;
  Settings base_;
  bool simulated_;

  /// The effort of the base point. The runs on either side use it too, so that they can be paired.
  std::optional<Effort> effort_;
};

Table sensitivity_of(const Points& points, const Invocation& invocation) {
  Table table{.columns = {"metric", "option", "rank_correlation", "base", "elasticity",
                          "elasticity_low", "elasticity_high"}};
  Elasticity elasticity(invocation);
  if (std::ranges::any_of(points.points, [](const auto& point) {
        return point.row.value("fallback").has_value();
      })) {
    elasticity.turn_on_delays();
  }
  const std::vector<std::string> metrics = points.metrics(invocation.settings);
  Task task("finding elasticities", metrics.size() * points.names.size());
  for (const std::string& metric : metrics) {
    const auto first = std::ssize(table.rows);
    for (std::size_t o = 0; o < points.names.size(); ++o) {
      if (are_numeric(points.values_of(o))) {
        const Option& option = *find_option(invocation.known, points.names[o]);
        auto& row = table.rows.emplace_back();
        row = {metric, points.names[o], rank_correlation(points, o, metric),
               elasticity.base_value(option.name)};
        if (const std::optional<Interval> slope = elasticity.of(metric, option)) {
          row.insert(row.end(), {slope->value, slope->low, slope->high});
        }
        row.resize(table.columns.size());
      }
      task.advance();
    }
    std::ranges::stable_sort(
        table.rows.begin() + first, table.rows.end(), std::greater(),
        [](const auto& row) { return std::fmax(std::abs(std::get<double>(row[2])), -1); });
  }
  return table;
}

}  // namespace

Views sensitivity_views(const Points& points, const Invocation& invocation,
                        const OptionValues& scenario) {
  std::set<std::string> cautions;
  for (const Points::Point& point : points.points) {
    std::ranges::copy(point.row.cautions, std::inserter(cautions, cautions.end()));
  }
  const Table table =
      with_cautions(sensitivity_of(points, invocation), {cautions.begin(), cautions.end()});
  return {.document =
              [=] {
                Document document;
                document.add(grid_of(table));
                document.say(
                    "The rank correlation is Spearman's, over all points. The elasticity is the "
                    "metric's relative change per relative change of the option, at the base "
                    "point; it is blank where the base is 0 or inf.");
                return document;
              },
          .json = [=] { return result_json(scenario, {{"sensitivity", json_of(table)}}); },
          .table = [=] { return Table(table); }};
}

Views with_sensitivity(Views sweep, const Views& ranking) {
  sweep.document = [rows = sweep.document, ranking] {
    Document document = rows();
    document.append(ranking.document());
    return document;
  };
  sweep.json = [rows = sweep.json, ranking] {
    Json json = rows();
    json["sensitivity"] = ranking.json()["sensitivity"];
    return json;
  };
  return sweep;
}

}  // namespace cachechain
