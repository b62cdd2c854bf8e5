#include "src/class_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "markov/quantity.hpp"
#include "src/statistical_tests.hpp"

namespace cachechain {
namespace {

/// Classes with fewer expected runs are judged together with the next, each run against its own
/// value.
constexpr double fewest_expected_runs = 24;
constexpr std::size_t most_counted_classes = 16;

/// Closed classes that are judged together.
struct ClassGroup {
  std::vector<std::size_t> classes;
  double probability = 0;

  bool has(const Fate& fate) const {
    return classes.empty() || std::ranges::count(classes, fate.closed_class) > 0;
  }
  void absorb(const ClassGroup& other) {
    classes.insert(classes.end(), other.classes.begin(), other.classes.end());
    probability += other.probability;
  }
};

std::vector<ClassGroup> single_classes(const Solution& solution) {
  std::vector<ClassGroup> groups;
  groups.reserve(solution.classes.size());
  for (std::size_t c = 0; c < solution.classes.size(); ++c) {
    groups.push_back({{c}, solution.classes[c].probability->value});
  }
  return groups;
}

template <class IsEnough>
std::vector<ClassGroup> with_small_ones_pooled(std::vector<ClassGroup> groups, IsEnough is_enough) {
  std::ranges::stable_sort(groups, std::greater(), &ClassGroup::probability);
  while (groups.size() > 1 && !is_enough(groups)) {
    groups.end()[-2].absorb(groups.back());
    groups.pop_back();
  }
  return groups;
}

std::vector<ClassGroup> groups_by_value(const Solution& solution, const std::string& metric,
                                        double runs) {
  std::vector<ClassGroup> groups;
  for (const ClassGroup& single : single_classes(solution)) {
    const auto value_of = [&](const ClassGroup& group) {
      return solution.classes[group.classes[0]].metrics[metric];
    };
    const auto same = std::ranges::find_if(groups, [&](const ClassGroup& group) {
      return indistinguishable(value_of(group), value_of(single));
    });
    if (same == groups.end()) {
      groups.push_back(single);
    } else {
      same->absorb(single);
    }
  }
  groups = with_small_ones_pooled(std::move(groups), [&](const std::vector<ClassGroup>& now) {
    return std::ranges::all_of(now, [&](const ClassGroup& group) {
      return group.probability * runs >= fewest_expected_runs;
    });
  });
  return groups.size() > 1 ? groups : std::vector<ClassGroup>(1);
}

std::string description_of(const ClassGroup& group, const Solution& solution) {
  if (group.classes.empty()) {
    return "";
  }
  const std::string first = "ending with " + solution.classes[group.classes[0]].states[0];
  return group.classes.size() == 1
             ? first
             : fmt::format("{} or in {} more class(es)", first, group.classes.size() - 1);
}

OpenCheck mean_check(const Check& named, const Evidence& evidence) {
  return [named, evidence](double level) {
    Check check = named;
    test_mean(evidence, level, check);
    return check;
  };
}

class CheckMaker {
 public:
  CheckMaker(const Reference& reference, const Experiment& experiment,
             const std::vector<Replication>& runs)
      : solution_(reference.solution), experiment_(experiment), runs_(runs), fates_(runs.size()) {
    if (reference.fate_of && experiment.has_end_state) {
      Task task("solving from where the runs ended", runs.size());
      for (std::size_t r = 0; r < runs.size(); ++r) {
        fates_[r] = reference.fate_of(runs[r].end_state);
        task.advance();
      }
    }
    result_.unsettled = std::ranges::count(fates_, Fate::Kind::transient, &Fate::kind);
    for (std::size_t m = 0; m < experiment.metrics.size(); ++m) {
      if (solution_.metrics.find(experiment.metrics[m].name) != nullptr) {
        for (const ClassGroup& group :
             groups_by_value(solution_, experiment.metrics[m].name, runs.size())) {
          add_mean(m, group);
        }
      }
    }
    if (reference.fate_of && experiment.has_end_state) {
      add_endings();
    }
  }

  OpenChecks take() { return std::move(result_); }

 private:
  void add_mean(std::size_t m, const ClassGroup& group) {
    const Measure& measure = experiment_.metrics[m];
    Evidence evidence{.kind = measure.kind, .clump = measure.clump.value_or(experiment_.clump)};
    for (std::size_t r = 0; r < runs_.size(); ++r) {
      const Fate& fate = fates_[r];
      if (fate.kind == Fate::Kind::settled && group.has(fate) && !std::isnan(runs_[r].values[m])) {
        const Value& exact =
            (fate.metrics.empty() ? solution_.metrics : fate.metrics)[measure.name];
        evidence.values.push_back(runs_[r].values[m]);
        evidence.exact.push_back(exact.value);
        evidence.allowance = std::max(evidence.allowance, exact.error.value_or(0));
        evidence.trials += runs_[r].counts[measure.trials];
      }
    }
    const Check named{.engine = experiment_.engine,
                      .metric = measure.name,
                      .runs = description_of(group, solution_),
                      .exact = solution_.metrics[measure.name].value};
    result_.checks.push_back(mean_check(named, evidence));
  }

  void add_share(std::string runs, double probability, std::uint64_t count) {
    const Check named{.engine = experiment_.engine,
                      .metric = "share of runs",
                      .runs = std::move(runs),
                      .exact = probability};
    result_.checks.emplace_back([named, count, trials = runs_.size()](double level) {
      Check check = named;
      test_share(count, trials, level, check);
      return check;
    });
  }

  void add_endings() {
    const auto impossible = std::ranges::count(fates_, Fate::Kind::impossible, &Fate::kind);
    if (impossible > 0) {
      add_share("ending in a state that the start cannot lead to", 0, impossible);
    }
    if (result_.unsettled > 0 || impossible > 0) {
      return;
    }
    const auto few = [](const auto& groups) { return groups.size() <= most_counted_classes; };
    for (const ClassGroup& group : with_small_ones_pooled(single_classes(solution_), few)) {
      add_share(description_of(group, solution_), group.probability,
                std::ranges::count_if(fates_, [&](const Fate& fate) { return group.has(fate); }));
    }
    if (solution_.classes.empty()) {
      add_mean_over_classes();
    }
  }

  // With too many classes to count, the values of those that were reached must average out right.
  void add_mean_over_classes() {
    for (const Measure& measure : experiment_.metrics) {
      if (measure.kind == Measure::Kind::proportion &&
          solution_.metrics.find(measure.name) != nullptr) {
        std::vector<double> values(fates_.size());
        std::ranges::transform(fates_, values.begin(),
                               [&](const Fate& fate) { return fate.metrics[measure.name].value; });
        const Check named{.engine = experiment_.engine,
                          .metric = measure.name,
                          .runs = "exact values of the classes reached",
                          .exact = solution_.metrics[measure.name].value};
        result_.checks.emplace_back([named, values](double level) {
          Check check = named;
          test_bounded_mean(values, level, check);
          return check;
        });
        return;
      }
    }
  }

  const Solution& solution_;
  const Experiment& experiment_;
  const std::vector<Replication>& runs_;
  std::vector<Fate> fates_;
  OpenChecks result_;
};

}  // namespace

OpenChecks checks_for(const Reference& reference, const Experiment& experiment,
                      const std::vector<Replication>& runs) {
  return CheckMaker(reference, experiment, runs).take();
}

OpenChecks checks_between(const Experiment& other, const std::vector<Replication>& other_runs,
                          const Experiment& experiment, const std::vector<Replication>& runs) {
  OpenChecks open;
  for (std::size_t m = 0; m < experiment.metrics.size(); ++m) {
    const Measure& measure = experiment.metrics[m];
    const std::size_t same =
        std::ranges::find(other.metrics, measure.name, &Measure::name) - other.metrics.begin();
    if (same == other.metrics.size()) {
      continue;
    }
    Evidence evidence{
        .kind = measure.kind, .clump = measure.clump.value_or(experiment.clump), .is_paired = true};
    for (std::size_t r = 0; r < runs.size(); ++r) {
      if (!std::isnan(runs[r].values[m] - other_runs[r].values[same])) {
        evidence.values.push_back(runs[r].values[m]);
        evidence.exact.push_back(other_runs[r].values[same]);
        evidence.trials += runs[r].counts[measure.trials];
      }
    }
    open.checks.push_back(mean_check(
        {.engine = experiment.engine, .metric = measure.name, .against = other.engine}, evidence));
  }
  return open;
}

// How small an error the verdict could see is decided by the other checks, which need no allowance.
std::vector<OpenCheck> checks_against(const Solution& approximation, const Experiment& experiment,
                                      const std::vector<Replication>& runs) {
  std::vector<OpenCheck> checks;
  for (std::size_t m = 0; m < experiment.metrics.size(); ++m) {
    const Measure& measure = experiment.metrics[m];
    if (!approximation.measured_errors.contains(measure.name)) {
      continue;
    }
    Evidence evidence{.kind = measure.kind,
                      .exact = std::vector(runs.size(), approximation.metrics[measure.name].value),
                      .allowance = approximation.measured_errors.at(measure.name),
                      .clump = measure.clump.value_or(experiment.clump)};
    for (const Replication& run : runs) {
      evidence.values.push_back(run.values[m]);
      evidence.trials += run.counts[measure.trials];
    }
    const Check named{.engine = experiment.engine,
                      .metric = measure.name,
                      .against = std::string(against_approximation)};
    checks.emplace_back([open = mean_check(named, evidence)](double level) {
      Check check = open(level);
      check.detectable.reset();
      return check;
    });
  }
  return checks;
}

}  // namespace cachechain
