#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/parallel.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "models/cache_store.hpp"
#include "models/policy_facts.hpp"
#include "src/audit/audit_steps.hpp"
#include "src/audit/faults.hpp"
#include "src/audit/probing_traces.hpp"
#include "src/audit/shrinking.hpp"
#include "src/audit/stream/feature_audit.hpp"
#include "src/audit/stream/stream_checks.hpp"
#include "src/audit/stream/stream_diagnosis.hpp"
#include "src/trials.hpp"

namespace cachechain {
namespace {

/// The options for the ordinary streams. Those give every content one byte, and so cannot fill a
/// cache of many. None if the cache has no smaller capacity.
std::optional<CacheAuditOptions> for_ordinary_streams(CacheAuditOptions options) {
  if (options.features.sizes) {
    if (options.scope.min_capacity > most_unit_bytes) {
      return std::nullopt;
    }
    std::erase_if(options.capacities, [](std::size_t bytes) { return bytes > most_unit_bytes; });
    options.scope.max_capacity =
        std::min(options.scope.max_capacity.value_or(SIZE_MAX), most_unit_bytes);
  }
  return options;
}

void check_stream_options(const CacheAuditOptions& options) {
  check_verdict_options(options.false_alarm, 1);
  if (options.features.any()) {
    check_features(options);
  }
  if (const std::optional<CacheAuditOptions> ordinary = for_ordinary_streams(options)) {
    check_scope(ordinary->scope, ordinary->capacities);
  }
  if (options.requests == 0 || options.requests > most_traced_requests) {
    throw BadInput("a stream has 1 to 1e8 requests");
  }
  if (!options.policy && options.scope.within) {
    throw BadInput(format_message("{} needs a named policy to compare with, not {}",
                                  Remedy{"within"}, Remedy{"policy", "any"}));
  }
  if (!(options.time_limit > 0)) {
    throw BadInput("the time limit must be a number of seconds above 0");
  }
}

class StreamAudit {
 public:
  StreamAudit(const ServeStream& serve, const CacheAuditOptions& options)
      : serve_(serve), options_(options) {}

  Audit run() && {
    const std::shared_ptr<void> known_steps = keep_known_steps(policy().value_or(Policy::lru));
    const std::optional<CacheAuditOptions> ordinary = for_ordinary_streams(options_);
    if (ordinary) {
      take(usual_cases(*ordinary));
    }
    if (!cases_.empty()) {
      judge();
    }
    if (options_.features.any() && (!ordinary || result_.verdict == Verdict::pass)) {
      features_.judge(log_, result_);
    }
    std::ranges::for_each(cases_, [&](const StreamCase& one) { log_.cover(one.size()); });
    log_.conclude(result_, options_.scope, [&] { diagnose(); });
    return std::move(result_);
  }

 private:
  const std::optional<Policy>& policy() const { return options_.policy; }

  void ask(StreamCase& one) const {
    const std::vector<std::uint64_t> ids = one.ids_of(one.trace);
    one.hits = serve_({one.capacity, ids, seed_from(one.streams),
                       options_.features.any() ? plain_events(ids) : std::vector<StreamEvent>()});
    require_answers(one.hits, ids.size());
  }

  /// Runs the cases, and keeps those that were answered.
  void take(std::vector<StreamCase> planned) {
    std::vector<std::uint8_t> answered(planned.size());
    run_in_order(
        counted(planned.size(), "stream"), planned.size(), options_.threads, [&](std::size_t i) {
          StreamCase& one = planned[i];
          answered[i] =
              log_.attempt(one.size(), [&] { ask(one); }, [&] { return one.ids_of(one.trace); });
        });
    for (std::size_t i = 0; i < planned.size(); ++i) {
      if (answered[i] != 0) {
        cases_.push_back(std::move(planned[i]));
      }
    }
    std::ranges::stable_sort(cases_, {}, &StreamCase::capacity);
  }

  void take_chance_cases() {
    if (!std::exchange(has_chance_cases_, true)) {
      take(chance_cases(options_));
    }
  }

  void check_all(const std::function<Check(const StreamCase&)>& check) {
    result_.checks.resize(cases_.size());
    Task task("checking the answers", cases_.size());
    parallel_for(cases_.size(), options_.threads, [&](std::size_t i) {
      result_.checks[i] = check(cases_[i]);
      task.advance();
    });
  }

  double requests() const {
    double total = 0;
    std::ranges::for_each(cases_, [&](const StreamCase& one) { total += one.trace.size(); });
    return total;
  }

  void judge() {
    if (!policy()) {
      identify();
    } else if (options_.scope.within) {
      judge_closeness();
    } else if (agrees_with(*policy())) {
      pass(*policy());
    } else {
      fail(*policy());
    }
  }

  bool agrees_with(Policy standard) {
    if (!traits_of(standard).deterministic) {
      take_chance_cases();
    }
    check_all([&](const StreamCase& one) {
      return check_stream({standard, one.capacity}, one, options_.false_alarm / cases_.size());
    });
    return std::ranges::all_of(result_.checks, &Check::pass);
  }

  void pass(Policy standard) {
    result_.verdict = Verdict::pass;
    result_.explanation =
        traits_of(standard).deterministic
            ? fmt::format("All {} answers are those of {}.", grouped(requests()), name_of(standard))
            : agreement_with_chance(standard);
  }

  std::string agreement_with_chance(Policy standard) const {
    double in_ratios = 0;
    double in_probes = 0;
    std::vector<std::size_t> probed;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
      const bool is_probe = cases_[i].kind == StreamCase::Kind::probe;
      double& coarsest = is_probe ? in_probes : in_ratios;
      coarsest = std::max(coarsest, result_.checks[i].detectable.value_or(0));
      if (is_probe) {
        probed.push_back(cases_[i].capacity);
      }
    }
    return fmt::format(
        "All {} streams agree with {}. An error of {:.2g} in any miss ratio{} would have been "
        "caught, and a right cache fails at most {:.2g}% of the time.",
        cases_.size(), name_of(standard), in_ratios,
        in_probes > 0 ? fmt::format(", or of {:.2g} in single requests' chances at capacity {},",
                                    in_probes, range_text({probed.front(), probed.back()}))
                      : "",
        100 * options_.false_alarm);
  }

  void judge_closeness() {
    const double within = *options_.scope.within;
    // Half the false alarms are left for the second look.
    const double level = options_.false_alarm / cases_.size() / 2;
    const auto check = [&](const StreamCase& one) {
      return check_closeness({*policy(), one.capacity}, one, within, level);
    };
    const auto gap = [](const Check& one) { return std::abs(one.value - one.exact) - 1e-12; };
    const auto all_pass = [&] { return std::ranges::all_of(result_.checks, &Check::pass); };
    check_all(check);
    for (std::size_t i = 0; i < cases_.size() && all_pass(); ++i) {
      if (gap(result_.checks[i]) <= within) {
        continue;
      }
      if (StreamCase longer = lengthened(cases_[i]); log_.attempt(
              longer.size(), [&] { ask(longer); }, [&] { return longer.ids_of(longer.trace); })) {
        cases_[i] = std::move(longer);
        result_.checks[i] = check(cases_[i]);
      }
    }
    const Check furthest = std::ranges::max(
        result_.checks, {}, [&](const Check& one) { return std::pair(!one.pass, gap(one)); });
    if (furthest.metric == "hit") {
      result_.verdict = Verdict::fail;
      result_.explanation =
          fmt::format("The cache hits on an id that it has never seen, at {} of {}.", furthest.runs,
                      furthest.variant);
      return;
    }
    const bool is_close = gap(furthest) <= within;
    result_.verdict = is_close ? Verdict::pass : Verdict::inconclusive;
    result_.verdict = furthest.pass ? result_.verdict : Verdict::fail;
    result_.explanation = fmt::format(
        "{} within {} of {}'s. {} is {:.4f} against {:.4f}, for {}.{}",
        is_close ? "Every miss ratio is" : "Not every miss ratio is", within, name_of(*policy()),
        is_close ? "The furthest" : "One", furthest.value, furthest.exact, furthest.variant,
        result_.verdict == Verdict::inconclusive ? " Chance may explain the excess." : "");
  }

  void identify() {
    std::vector<Policy> fitting = deterministic_policies_fitting(cases_);
    std::string doubt = fitting.size() > 1
                            ? fmt::format("At these capacities {} gives the same answers.",
                                          either_of({fitting.begin() + 1, fitting.end()}))
                            : "";
    if (fitting.empty()) {
      take_chance_cases();
      if (const std::optional<RandomFit> fit = random_policy_fitting(cases_, false)) {
        fitting = {fit->policy};
        doubt = fit->doubt;
      }
    }
    if (fitting.empty() || !agrees_with(fitting.front())) {
      result_ = {.verdict = Verdict::fail,
                 .explanation = "The cache follows none of the known policies."};
      return;
    }
    pass(fitting.front());
    result_.identified = fitting.front();
    result_.explanation =
        format_message("It is {}. {}", name_of(fitting.front()), result_.explanation);
    note(doubt);
  }

  void note(const std::string& text) {
    if (!text.empty()) {
      result_.messages.emplace_back(text);
    }
  }

  void fail(Policy standard) {
    result_.verdict = Verdict::fail;
    std::vector<std::size_t> capacities;
    std::optional<std::pair<std::size_t, const StreamCase*>> earliest;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
      if (!result_.checks[i].pass) {
        capacities.push_back(cases_[i].capacity);
      }
      if (result_.checks[i].metric == "hit") {
        const std::pair found{*first_wrong_answer({standard, cases_[i].capacity}, cases_[i]),
                              &std::as_const(cases_[i])};
        earliest = std::min(earliest.value_or(found), found);
      }
    }
    result_.explanation =
        fmt::format("The cache differs from {} in {} of {} request streams, with capacity {}. ",
                    name_of(standard), capacities.size(), cases_.size(),
                    range_text({capacities.front(), capacities.back()}));
    if (!earliest) {
      const Check clearest = std::ranges::min(result_.checks, {}, &Check::p_value);
      result_.explanation +=
          fmt::format("The clearest case is {}: {} is {:.6g}, where about {:.3g} is right.",
                      clearest.variant, clearest.metric, clearest.value, clearest.exact);
      return;
    }
    const auto [at, one] = *earliest;
    result_.explanation +=
        fmt::format("The earliest wrong answer is to request {} of the stream {}.", grouped(at + 1),
                    one->label());
    result_.counterexample = counterexample_from({standard, one->capacity}, *one, at);
  }

  Audit::Counterexample counterexample_from(const Standard& standard, StreamCase one,
                                            std::size_t wrong) const {
    double reported = one.hits[wrong];
    const auto still_fails = [&](std::vector<Content>& shorter) {
      one.trace = shorter;
      try {
        ask(one);
      } catch (const ProgramFailed&) {
        return false;  // A crash shows nothing about this answer.
      }
      const std::optional<std::size_t> at = first_wrong_answer(standard, one);
      if (at) {
        shorter.resize(*at + 1);
        reported = one.hits[*at];
      }
      return at.has_value();
    };
    const std::vector<Content> trace =
        shrunk({one.trace.begin(), one.trace.begin() + wrong + 1}, still_fails);
    return {{Popularity::uniform(one.contents), {{standard.policy, one.capacity}}},
            trace,
            1 - reported,
            reported,
            one.ids_of(trace)};
  }

  void diagnose() {
    const Task task("looking for the fault", 0);
    std::optional<std::string>& diagnosis = result_.diagnosis;
    if (features_.has_failed()) {
      diagnosis = features_.diagnosis();
      return;
    }
    if (const std::vector<Policy> others = deterministic_policies_fitting(cases_);
        !others.empty()) {
      diagnosis = behaves_as(others);
      return;
    }
    // It stands if the time runs out before a closer account is found.
    diagnosis = excess_in(cases_);
    if (std::optional<std::string> flaw = flaw_in(policy(), cases_, result_.checks)) {
      diagnosis = std::move(flaw);
    }
    if (!diagnosis && policy()) {
      take_chance_cases();
      if (const std::optional<RandomFit> fit = random_policy_fitting(cases_, true);
          fit && fit->policy != policy()) {
        diagnosis = behaves_as({fit->policy});
        note(fit->doubt);
      }
    }
  }

  const ServeStream& serve_;
  const CacheAuditOptions& options_;
  RunLog log_;
  FeatureAudit features_{serve_, options_};
  /// In rising order of capacity. Once judged, `result_.checks` has one check for each.
  std::vector<StreamCase> cases_;
  bool has_chance_cases_ = false;
  Audit result_;
};

}  // namespace

const char* stream_word_for(Operation operation) {
  return std::array{"get", "set", "delete"}.at(static_cast<std::size_t>(operation));
}

std::vector<StreamEvent> plain_events(std::span<const std::uint64_t> ids) {
  std::vector<StreamEvent> events(ids.size());
  std::ranges::transform(ids, events.begin(),
                         [](std::uint64_t id) { return StreamEvent{.id = id}; });
  return events;
}

Audit audit_stream(const ServeStream& serve, const CacheAuditOptions& options) {
  check_stream_options(options);
  const Watch watch = Watch::of(options);
  const Task task("auditing", 0);
  return StreamAudit(serve, options).run();
}

}  // namespace cachechain
