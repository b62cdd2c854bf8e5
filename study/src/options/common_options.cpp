#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

const std::vector<std::string>& method_names() {
  static const std::vector<std::string> names{"auto", "chain", "formula", "approximate"};
  return names;
}

void record_effort(const Estimate& estimate, OptionValues& scenario) {
  scenario["seed"] = estimate.seed;
  if (estimate.requests > 0) {
    scenario["requests"] = estimate.requests;
    scenario["warmup"] = estimate.warmup;
  }
  scenario["replications"] = estimate.replications;
  scenario["confidence"] = estimate.confidence;
}

}  // namespace

OptionGroup solving_options() {
  using enum OptionType;
  return {
      "Solving",
      {{"method", text, "NAME",
        ((by::solve | by::sweep) & (on::caches | on::vod | on::network)) |
            (by::verify & on::caches),
        "auto (the cheapest exact method; the default), chain, formula or approximate"},
       {"fractions", flag, "", by::solvers, "Calculate with exact fractions, reading 0.9 as 9/10"},
       {"tolerance", real, "X", by::solvers, "The largest numerical error to allow (1e-10)"},
       {"after", integer, "N", by::chain | ((by::solve | by::sweep) & (on::caches | on::network)),
        "Answer for the moment after the first N requests, instead of the long run"},
       {"per-content", flag, "", (by::solve | by::verify) & on::caches,
        "Also give each content's hit probabilities"},
       {"max-states", integer, "N", by::solvers,
        "Refuse a Markov chain of more than N states (5e7)"},
       {"max-work", real, "X", by::solvers & (on::caches | on::network),
        "Refuse an integral or a search that takes more than X operations (2e11)"}}};
}

OptionGroup simulating_options() {
  using enum OptionType;
  return {
      "Simulating",
      {{"engine", text, "NAME", (by::simulate | by::sweep) & (on::caches | on::network),
        "The simulator: montecarlo (the step simulator, which has no clock) or eventsim (the "
        "event simulator). By default the fastest that can run the system"},
       {"requests", integer, "N", by::simulators, "The number of requests that each run measures"},
       {"warmup", integer, "N", by::simulators,
        "The number of requests that each run serves before it starts to measure"},
       {"replications", integer, "N", by::simulators, "The number of independent runs"},
       {"precision", real, "X", by::simulate | by::sweep | (by::solve & on::caches),
        "Add runs until every confidence interval is within X of its estimate"},
       {"confidence", probability, "P", by::simulators | (by::solve & on::caches),
        "The confidence level of the intervals (0.95)"},
       {"seed", integer, "N", by::simulators,
        "The random seed. The same seed gives the same numbers (1)"}}};
}

OptionGroup verdict_options() {
  using enum OptionType;
  return {"The verdict",
          {{"false-alarm", probability, "P", by::verify | by::sweep | by::audit,
            "The greatest chance that a correct simulator fails any check by bad luck (0.001)"},
           {"resolution", real, "X", by::verify | by::sweep | by::audit,
            "Give a pass only if the checks could have caught an error of X (0.01)"}}};
}

OptionGroup varying_options() {
  using enum OptionType;
  return {"Alternatives",
          {{.name = "vary",
            .type = text,
            .placeholder = "NAME=VALUES",
            .used = by::engines | by::replay,
            .help = "Try each value: policy=lru,fifo or delivery=0.1:1:0.1 or capacity=1:256:x2 or "
                    "'popularity=zipf:{0.5:1:0.1}' or 'start=AB,AB;AB,AC'. May be repeated",
            .repeatable = true},
           {.name = "case",
            .type = text,
            .placeholder = "'A=X B=Y'",
            .used = by::engines | by::replay,
            .help = "Try one combination of values, as 'policy=lru capacity=4'. Repeat the option "
                    "for each combination",
            .repeatable = true}}};
}

OptionGroup general_options(const std::string& formats) {
  using enum OptionType;
  return {"General",
          {incidental({"format", text, "NAME", by::any_verb, "One of: " + formats}),
           incidental({"output", path, "FILE", by::any_verb,
                       "Write the result to this file, which is never left half written. Its "
                       "extension sets the format"}),
           incidental(
               {"threads", integer, "N", by::solve | by::simulators | by::fit,
                "The number of threads, by default one per core. The results do not depend on it"}),
           incidental({"max-memory", amounts, "SIZE", by::any_verb,
                       "Refuse work that needs more memory than this, such as 2GB. By default "
                       "three quarters of the available memory"})}};
}

SolveOptions solve_options(const Settings& settings) {
  const SolveOptions usual;
  return {.method = static_cast<Method>(settings.choice("method", method_names())),
          .fractions = settings.flag("fractions"),
          .tolerance = settings.number("tolerance").value_or(usual.tolerance),
          .max_states = settings.count("max-states", 1, 4'000'000'000).value_or(usual.max_states),
          .max_work = settings.number("max-work").value_or(usual.max_work),
          .threads = settings.size("threads", 0, 1 << 16).value_or(0),
          .all_starts = lower_case(settings.text("start")) == "all",
          .per_content = settings.flag("per-content"),
          .after = settings.count("after")};
}

SimulationOptions simulation_options(const Settings& settings) {
  const SimulationOptions usual;
  // A synthetic trace holds one run, which may be very long.
  const bool runs_once = settings.has("write-trace") && !settings.has("replications");
  return {
      .seed = settings.count("seed").value_or(usual.seed),
      .engine = static_cast<Engine>(settings.choice("engine", {"auto", "montecarlo", "eventsim"})),
      .requests = settings.count("requests", 1),
      .warmup = settings.count("warmup"),
      .replications = runs_once ? 1 : settings.count("replications", 1),
      .precision = settings.number("precision"),
      .confidence = settings.number("confidence").value_or(usual.confidence),
      .threads = settings.size("threads", 0, 1 << 16).value_or(0)};
}

VerifyOptions verify_options(const Settings& settings) {
  const VerifyOptions usual;
  const SimulationOptions simulation = simulation_options(settings);
  if (simulation.precision) {
    settings.refuse("precision",
                    "verify does not take this option; it chooses how much to simulate from " +
                        Remedy{"resolution"} + ", the error that it must be able to catch");
  }
  return {.seed = simulation.seed,
          .requests = simulation.requests,
          .warmup = simulation.warmup,
          .replications = simulation.replications,
          .confidence = simulation.confidence,
          .false_alarm = settings.number("false-alarm").value_or(usual.false_alarm),
          .resolution = settings.number("resolution").value_or(usual.resolution),
          .solve = solve_options(settings)};
}

void record(const SolveOptions& options, OptionValues& scenario) {
  const SolveOptions usual;
  scenario["method"] = method_names()[static_cast<std::size_t>(options.method)];
  scenario["fractions"] = options.fractions;
  scenario["tolerance"] = options.tolerance;
  if (options.after) {
    scenario["after"] = *options.after;
  }
  if (options.per_content) {
    scenario["per-content"] = true;
  }
  if (options.max_states != usual.max_states) {
    scenario["max-states"] = options.max_states;
  }
  if (options.max_work != usual.max_work) {
    scenario["max-work"] = options.max_work;
  }
}

// --precision is not recorded. The number of replications that it led to gives the same result.
void record(const Estimate& estimate, OptionValues& scenario) {
  scenario["engine"] = estimate.engine;
  record_effort(estimate, scenario);
}

void record(const VerifyOptions& options, const Verification& verification,
            OptionValues& scenario) {
  record(options.solve, scenario);
  record_effort(verification.parts.back().estimates.front(), scenario);
  scenario["false-alarm"] = options.false_alarm;
  scenario["resolution"] = options.resolution;
}

}  // namespace cachechain
