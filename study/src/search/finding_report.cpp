#include "src/search/finding_report.hpp"

#include <fmt/format.h>

#include "formats/output/cautions.hpp"
#include "formats/output/json.hpp"
#include "formats/output/wording.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

class FindingReport {
 public:
  FindingReport(const SearchQuestion& question, const Finding& finding, bool simulated)
      : question_(question),
        plan_(question.plan),
        metric_(question.metric),
        finding_(finding),
        simulated_(simulated),
        first_(finding.trials.begin()->first),
        last_(finding.trials.rbegin()->first) {}

  Addendum addendum() const {
    Addendum report{
        .shown = {{plan_.option, finding_.reached ? text(finding_.value) : "not reached"}},
        .add_members = [found = json()](Json& result) { result["found"] = found; },
        .panel = panel(),
        .answered = finding_.reached};
    for (const auto& [column, value] : {std::pair{"found", std::optional(finding_.value)},
                                        {"found_low", finding_.low},
                                        {"found_high", finding_.high}}) {
      report.cells.emplace_back(column, answer_cell(value));
    }
    if (finding_.reached) {
      report.sentence = answer() + (is_open() ? " " + doubt() : "");
      report.shown.emplace_back("left open", is_open() ? open_range() : "");
    }
    report.remarks = {plan_.has_target() ? on_target() : on_optimum(), on_shape(), on_cautions()};
    std::erase(report.remarks, Message());
    for (const Message& gap : finding_.gaps) {
      report.remarks.push_back(gap + ".");
    }
    return report;
  }

 private:
  std::string text(double value) const { return plan_.text_of(value); }
  std::string setting(double value) const { return plan_.option + "=" + text(value); }
  Table::Cell cell(double value) const {
    return plan_.whole ? Table::Cell(static_cast<std::int64_t>(value)) : Table::Cell(value);
  }
  /// Empty if the search found no answer.
  Table::Cell answer_cell(std::optional<double> value) const {
    return finding_.reached && value ? cell(*value) : Table::Cell();
  }
  std::string searched() const { return fmt::format("from {} to {}", text(first_), text(last_)); }
  bool is_flat() const { return !finding_.rises && !finding_.falls; }
  bool is_at_end() const {
    return finding_.reached &&
           (finding_.value == first_ || (!plan_.has_target() && finding_.value == last_));
  }

  std::string inexact_source() const { return plan_.is_fitted ? "fitted model" : "approximation"; }

  /// Whether to report a range of possible answers. Doubt in the last digits of an exact one is
  /// ignored.
  bool is_open() const {
    return simulated_ || !finding_.high ||
           *finding_.high - finding_.low > (plan_.whole ? 0 : 1e-3 * finding_.value);
  }

  std::string doubt() const {
    if (simulated_) {
      return fmt::format("At {:.6g}% confidence, the possible answers are {}.",
                         100 * plan_.confidence, open_range());
    }
    if (finding_.has_unknown_error) {
      return "The " + inexact_source() +
             "'s error has not been measured at all the values that decide this, "
             "so the true answer may differ.";
    }
    if (plan_.exact && plan_.whole && plan_.has_target() && finding_.high == finding_.low + 1) {
      return "At that value the metric equals the target, to within its error bound.";
    }
    if (plan_.exact && !plan_.has_target()) {
      return fmt::format("The values {} are equally good, to within their error bounds.",
                         open_range());
    }
    return fmt::format("Given the {}, the possible answers are {}.",
                       plan_.exact ? "error bound" : inexact_source() + "'s measured error",
                       open_range());
  }

  std::string open_range() const {
    if (finding_.has_unknown_error) {
      return "not known";
    }
    if (finding_.high == finding_.low) {
      return text(finding_.low) + " only";
    }
    return text(finding_.low) + (finding_.high ? " to " + text(*finding_.high) : " and above");
  }

  std::string answer() const {
    const std::string metric =
        metric_ + (plan_.exact || simulated_ ? "" : " by the " + inexact_source());
    return plan_.has_target()
               ? fmt::format("Found {}: the least value at which {} is {}{} or {}.",
                             setting(finding_.value), metric, finding_.past_doubt ? "surely " : "",
                             question_.target, finding_.rising ? "more" : "less")
               : fmt::format("Found {}: of the values {}, the one with the {} {}.",
                             setting(finding_.value), searched(),
                             finding_.rising ? "greatest" : "least", metric);
  }

  std::string on_target() const {
    if (is_at_end()) {
      return fmt::format("The target is already met at {}, where the search began.",
                         setting(first_));
    }
    if (finding_.reached) {
      const bool is_jump = !plan_.whole && first_ == 0 &&
                           std::next(finding_.trials.begin())->first == finding_.value;
      return is_jump
                 ? "That is the least value above 0 that was tried, so any value above 0 may do."
                 : "";
    }
    const TrialValue& nearest = finding_.trials.at(finding_.value);
    const bool may_mean_other_side =
        plan_.goal == SearchPlan::Goal::reach && finding_.value == first_ && !is_flat();
    return fmt::format(
        "The target cannot be reached{}: for {} {}, {} stays {} {}. It comes nearest at {}={}, "
        "with {}.{}",
        plan_.exact ? "" : ", as far as the values that were tried can tell", plan_.option,
        searched(), metric_, finding_.rising ? "below" : "above", question_.target, plan_.option,
        plan_.whole ? text(finding_.value) : fmt::format("{:.6g}", finding_.value),
        shown(nearest.value),
        may_mean_other_side
            ? fmt::format(" If that side of the target is the one you want, write '{}{}={}'.",
                          metric_, finding_.rising ? '<' : '>', question_.target)
            : "");
  }

  Message on_optimum() const {
    if (finding_.low == first_ && finding_.high == last_ && is_flat()) {
      return fmt::format("No value {} is measurably better than another: {} may not depend on {}.",
                         searched(), metric_, plan_.option);
    }
    Notes parts;
    if (is_at_end() || (!plan_.exact && !finding_.has_unknown_error &&
                        (finding_.low == first_ || finding_.high == last_))) {
      parts.push_back(
          format_message("The optimum {} at the {} end of the range{}.",
                         is_at_end() ? "is" : "may be", finding_.low == first_ ? "lower" : "upper",
                         question_.spans_all ? "" : "; " + Remedy{"between"} + " sets another"));
    }
    for (const double other : finding_.other_optima) {
      parts.emplace_back(fmt::format("{} has another local optimum at {}, where it is {}.", metric_,
                                     setting(other), shown(finding_.trials.at(other).value)));
    }
    return joined_messages(parts, " ");
  }

  std::string on_shape() const {
    if (!plan_.has_target() || !finding_.rises || !finding_.falls) {
      return "";
    }
    const auto lost = std::find_if(finding_.trials.upper_bound(finding_.value),
                                   finding_.trials.end(), [&](const auto& trial) {
                                     return finding_.rising ? trial.second.high < plan_.target
                                                            : trial.second.low > plan_.target;
                                   });
    return fmt::format("{} is not monotone in {}{}.", metric_, plan_.option,
                       finding_.reached && lost != finding_.trials.end()
                           ? ": it misses the target again at " + setting(lost->first)
                           : "");
  }

  // An exact result shows its own cautions, but a biased trial may have misled the search.
  Message on_cautions() const {
    if (!simulated_) {
      const Cautions& cautions = finding_.trials.at(finding_.value).cautions;
      return finding_.reached || cautions.empty() ? "" : "Caution: " + joined(cautions, "; ") + ".";
    }
    const double last_of_use =
        plan_.has_target() && finding_.reached ? finding_.high.value_or(last_) : last_;
    const auto biased = std::ranges::find_if(finding_.trials, [](const auto& trial) {
      return std::ranges::count(trial.second.cautions, std::string(biased_by_start)) > 0;
    });
    return biased == finding_.trials.end() || biased->first > last_of_use
               ? ""
               : format_message(
                     "The warm-up may be too short for some of the values tried, first at {}, so "
                     "this answer may be biased. Raise {}.",
                     setting(biased->first), Remedy{"warmup"});
  }

  Json json() const {
    return {{"option", plan_.option},
            {"value", json_of(answer_cell(finding_.value))},
            {"low", json_of(answer_cell(finding_.low))},
            {"high", json_of(answer_cell(finding_.high))},
            {"metric", metric_},
            {"between", {json_of(cell(first_)), json_of(cell(last_))}},
            {"at_end", is_at_end()},
            {"monotone", !finding_.rises || !finding_.falls},
            {"trials", finding_.trials.size()}};
  }

  Plot::Panel panel() const {
    using Style = Plot::Series::Style;
    const bool logarithmic = last_ >= 50 * plan_.grid[plan_.grid[0] > 0 ? 0 : 1];
    Plot::Series curve{"trials", simulated_ ? Style::intervals : Style::curve};
    for (const auto& [value, trial] : finding_.trials) {
      if (value > 0 || !logarithmic) {
        curve.points.emplace_back(value, trial.value, trial.low, trial.high);
      }
    }
    Plot::Series found{"found", Style::rings};
    if (finding_.reached) {
      found.points.emplace_back(finding_.value, finding_.trials.at(finding_.value).value, 0, 0);
    }
    return {{.label = in_words(plan_.option), .logarithmic = logarithmic},
            {in_words(metric_)},
            "",
            {curve, found},
            plan_.has_target() ? std::optional(plan_.target) : std::nullopt};
  }

  const SearchQuestion& question_;
  const SearchPlan& plan_;
  const std::string& metric_;
  const Finding& finding_;
  bool simulated_;
  /// The ends of what was tried.
  double first_;
  double last_;
};

}  // namespace

Addendum report_of(const SearchQuestion& question, const Finding& finding, bool simulated) {
  return FindingReport(question, finding, simulated).addendum();
}

}  // namespace cachechain
