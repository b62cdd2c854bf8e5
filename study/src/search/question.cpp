#include "src/search/question.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "base/units.hpp"
#include "cachechain/models/cache_system.hpp"
#include "src/options/amounts.hpp"
#include "src/replay/replay_options.hpp"
#include "src/systems/layout_options.hpp"
#include "src/systems/workload_options.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

constexpr Uses searchers = by::solve | by::simulate | by::replay;
constexpr std::array goal_options{"target", "minimize", "maximize"};

/// The caller's goal overrides a file's.
std::string goal_option_in(const Settings& settings) {
  const bool any_direct =
      std::ranges::any_of(goal_options, [&](const char* name) { return settings.is_direct(name); });
  std::vector<std::string> given;
  std::ranges::copy_if(goal_options, std::back_inserter(given), [&](const char* name) {
    return any_direct ? settings.is_direct(name) : settings.has(name);
  });
  if (given.size() != 1) {
    settings.refuse("find",
                    format_message("give one of {}, {} and {}", Remedy{"target", "METRIC=VALUE"},
                                   Remedy{"minimize", "METRIC"}, Remedy{"maximize", "METRIC"}));
  }
  return given.front();
}

void read_target(std::string text, const Settings& settings, SearchQuestion& question) {
  const std::size_t equals = text.find('=');
  if (text.find("==") == equals && equals != std::string::npos) {
    text.erase(equals, 1);
  }
  if (equals == std::string::npos || equals == 0 ||
      text.find('=', equals + 1) != std::string::npos) {
    throw BadInput(in_quotes(text) +
                   " is not one METRIC=VALUE, as user_hit=0.9 or 'user_hit>=0.9' is");
  }
  const char side = text[equals - 1];
  if (side == '>' || side == '<') {
    question.plan.goal = side == '>' ? SearchPlan::Goal::at_least : SearchPlan::Goal::at_most;
  }
  question.metric = text.substr(0, equals - (side == '>' || side == '<' ? 1 : 0));
  question.target = trimmed(text.substr(equals + 1));
  if (lower_case(trimmed(question.metric)) == "response_time" &&
      seconds_with_unit(question.target)) {
    question.target = (settings.has("time-unit") ? duration_of(question.target, settings)
                                                 : length_of_time(question.target))
                          .text();
  }
  question.plan.target = Number::parse(question.target).value();
}

bool is_timer(const Option& option) { return is_length_of_time(option.name); }

Option option_to_find(const Invocation& invocation, const std::string& name) {
  const Option& option = require_option(invocation.known, name, "option");
  const bool is_of_system = find_option(invocation.system->options, name) != nullptr;
  if ((!option.is_number() && !is_timer(option)) || (!is_of_system && option.name != "after")) {
    throw BadInput(
        format_message("{} is not a numeric option of the system; compare its values with {}",
                       Remedy{option.name}, Remedy{"vary"}));
  }
  return option;
}

double end_of_range(const std::string& text, const Option& option, const Settings& settings) {
  if (is_timer(option)) {
    return timer_of(text, settings).value();
  }
  if (option.name == "capacity" && has_byte_unit(text)) {
    return whole_bytes(text, 0);
  }
  return option.type == OptionType::integer ? parse_count(text, 0, 1'000'000'000'000'000)
                                            : Number::parse(text).value();
}

std::pair<double, double> given_range(const std::string& text, const Option& option,
                                      const Settings& settings) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() != 2) {
    throw BadInput(in_quotes(text) + " is not of the form LOW:HIGH");
  }
  const auto end = [&](const std::string& part) { return end_of_range(part, option, settings); };
  const auto is_in_range = [](double value) {
    return value == 0 || (value >= 1e-100 && value <= 1e100);
  };
  if (!is_in_range(end(parts[0])) || !is_in_range(end(parts[1])) ||
      end(parts[0]) >= end(parts[1])) {
    throw BadInput(in_quotes(text) +
                   " must go from 0 or more up to a higher value, within 1e-100 to 1e100");
  }
  return {end(parts[0]), end(parts[1])};
}

/// The system with this option at its default. Null if that system is refused.
std::unique_ptr<Study> usual_study(const Invocation& invocation, const Settings& settings,
                                   const Option& option) {
  Settings usual = settings.without(option.name).without("start").without("window");
  if (is_timer(option) && settings.has("trace")) {
    // A trace's times are read only for a timer.
    usual.set(option, {"1"});
  }
  try {
    return invocation.system->study(usual);
  } catch (const BadInput&) {
    return nullptr;
  }
}

/// Without a catalogue a plain capacity counts objects, unless the question is about bytes.
bool seeks_bytes(const Settings& settings, const SearchQuestion& question) {
  return lacks_catalogue(settings) && question.option.name == "capacity" &&
         (settings.has("between") ? has_byte_unit(settings.text("between"))
                                  : question.metric.starts_with("byte_"));
}

/// The capacity that holds every content. It is 0 if the scenario is empty.
double size_of_catalogue(const OptionValues& scenario) {
  const auto sizes = std::ranges::find(scenario, "sizes", &OptionValues::Entry::first);
  if (sizes == scenario.end()) {
    return scenario.number("contents") + scenario.number("videos") * scenario.number("blocks");
  }
  const OptionValues::Items listed = items_of(sizes->second);
  double total = 0;
  for (std::size_t content = 0; content < scenario.number("contents"); ++content) {
    total += std::get<std::uint64_t>(listed[content % listed.size()]);
  }
  return total;
}

/// From a hundredth of the gap between two requests, up to many requests for each content.
std::pair<double, double> range_of_timer(const OptionValues& scenario, const Settings& settings,
                                         bool simulated) {
  const double rate = std::max(settings.number("request-rate").value_or(1), 1e-12);
  const double requests = std::max(scenario.number("contents"), 1.0) * (simulated ? 1e2 : 1e6);
  return {0.01 / rate, requests / rate};
}

std::pair<double, double> usual_range(const Study* study, const Settings& settings,
                                      const SearchQuestion& question, bool simulated) {
  const Option& option = question.option;
  const OptionValues scenario = study != nullptr ? study->scenario() : OptionValues();
  const std::optional<DemandReach> demand = study != nullptr ? study->reach() : std::nullopt;
  if (demand && is_timer(option)) {
    return {0.01 * demand->time_per_request, demand->longest_time};
  }
  if (demand && option.name == "capacity") {
    return {0, std::clamp(seeks_bytes(settings, question) ? demand->bytes : demand->contents, 1.0,
                          1e15)};
  }
  if (option.name == "scale") {
    return {0.01, simulated ? 100 : 1e4};
  }
  if (option.type == OptionType::probability) {
    return {0, option.name == "invalidations" ? 0.99 : 1};
  }
  if (is_timer(option)) {
    return range_of_timer(scenario, settings, simulated);
  }
  if (option.name == "capacity" && size_of_catalogue(scenario) > 0) {
    return {0, size_of_catalogue(scenario)};
  }
  if (option.name == "caches" && routing_from(settings) != Routing::all) {
    return {1, simulated ? 64 : CacheSystem::max_caches};
  }
  // The work grows exponentially with these two, so their range is short.
  if (option.name == "caches" || option.name == "in-flight") {
    return {1, 16};
  }
  const double usual = scenario.number(option.name) > 0 ? scenario.number(option.name) : 1;
  if (option.type == OptionType::integer) {
    return {0, simulated ? 100 * usual : std::max(1e6, 100 * usual)};
  }
  const double reach = simulated ? 1e2 : 1e4;
  return {usual / reach, usual * reach};
}

void lay_grid(const Invocation& invocation, const Settings& settings, bool simulated,
              SearchQuestion& question) {
  SearchPlan& plan = question.plan;
  const bool is_given = settings.has("between");
  const auto usual = usual_range(usual_study(invocation, settings, question.option).get(), settings,
                                 question, simulated);
  plan.unit = seeks_bytes(settings, question) ? "B" : "";
  const auto [low, high] =
      is_given ? settings.parsed("between",
                                 [&](const std::string& text) {
                                   return given_range(text, question.option, settings);
                                 })
               : usual;
  if (question.option.type == OptionType::probability && high > 1) {
    settings.refuse("between", plan.option + " is a probability, and so at most 1");
  }
  // A narrow range needs more digits.
  const int usual_digits = plan.has_target() ? 10 : 6;
  plan.digits = std::min(
      (simulated ? 4 : usual_digits) + static_cast<int>(std::log10(high / (high - low))), 15);
  const int usual_steps = simulated ? 10 : 20;
  // A rate may matter at any scale, so from 0 it is tried down to where it would be by default.
  const double least_above_zero = plan.whole ? 1 : std::min(usual.first, high / 100);
  plan.grid =
      grid_over(low, low > 0 ? low : least_above_zero, high, plan, plan.whole ? 12 : usual_steps);
  question.spans_all =
      !is_given && (question.option.name == "capacity" ||
                    (question.option.type == OptionType::probability && high == 1));
  if (is_given) {
    question.record["between"] = settings.text("between");
  }
}

}  // namespace

std::vector<double> grid_over(double low, double first, double high, const SearchPlan& plan,
                              int steps) {
  const bool all_wholes = plan.whole && high - low <= 16;
  const bool geometric = !all_wholes && first > 0 && (plan.whole || high >= 20 * first);
  steps = all_wholes ? 16 : std::max<int>(steps, geometric ? 2 * std::log10(high / first) : 0);
  std::vector<double> grid{low};
  for (int step = 0; step < steps; ++step) {
    const double share = 1.0 * step / steps;
    const double value =
        geometric ? first * std::pow(high / first, share) : std::lerp(low, high, share);
    const double tidy = plan.snapped(value);
    if (tidy > grid.back() && tidy < high) {
      grid.push_back(tidy);
    }
  }
  grid.push_back(high);
  return grid;
}

OptionGroup searching_options() {
  using enum OptionType;
  return {"Searching",
          {{"find", text, "OPTION", searchers,
            "Search for a value of this numeric option, such as capacity or alpha"},
           {"target", text, "METRIC=VALUE", searchers,
            "Find the least value of that option at which METRIC reaches VALUE, as user_hit=0.9. "
            "Write >= or <= to say on which side of VALUE it must be"},
           {"minimize", text, "METRIC", searchers,
            "Find the value of that option at which METRIC is least", "minimise"},
           {"maximize", text, "METRIC", searchers,
            "Find the value of that option at which METRIC is greatest", "maximise"},
           {.name = "between",
            .type = real,
            .placeholder = "LOW:HIGH",
            .used = searchers,
            .help = "Search only in this range",
            .joint = ":"}}};
}

std::optional<SearchQuestion> goal_of(const Settings& settings, const FindOption& option_named) {
  if (!settings.has("find")) {
    for (const Option& option : searching_options().options) {
      if (settings.has(option.name)) {
        settings.refuse(option.name, format_message("add {} and the option to search for, as in {}",
                                                    Remedy{"find"}, Remedy{"find", "capacity"}));
      }
    }
    return std::nullopt;
  }
  SearchQuestion question{.option = settings.parsed("find", std::cref(option_named))};
  const Option& option = question.option;
  for (const std::string& name : {option.name, option.rival}) {
    if (settings.is_direct(name) && !settings.is_direct("find")) {
      return std::nullopt;
    }
    if (settings.is_direct(name) || settings.text(name).find(',') != std::string::npos) {
      settings.refuse(
          name,
          format_message("{} searches for one value of this; leave it out, or bound it with {}",
                         Remedy{"find"}, Remedy{"between"}));
    }
  }
  SearchPlan& plan = question.plan;
  plan = {.option = name_as_spelled(option, settings.text("find")),
          .whole = option.type == OptionType::integer};
  const std::string goal = goal_option_in(settings);
  if (goal == "target") {
    settings.parsed(goal, [&](const std::string& text) { read_target(text, settings, question); });
  } else {
    plan.goal = goal == "minimize" ? SearchPlan::Goal::minimum : SearchPlan::Goal::maximum;
    question.metric = settings.text(goal);
  }
  question.metric = lower_case(trimmed(question.metric));
  question.record = {{"find", plan.option}, {goal, settings.text(goal)}};
  return question;
}

std::optional<SearchQuestion> question_of(const Invocation& invocation, const Settings& settings,
                                          bool simulated) {
  std::optional<SearchQuestion> question =
      goal_of(settings, [&](const std::string& name) { return option_to_find(invocation, name); });
  if (!question) {
    return std::nullopt;
  }
  if (lower_case(settings.text("start")) == "all") {
    settings.refuse("start", Remedy{"find"} + " needs one start");
  }
  question->plan.confidence = simulation_options(settings).confidence;
  question->plan.is_fitted = settings.has("traffic");
  question->plan.exact = !simulated && !question->plan.is_fitted &&
                         solve_options(settings).method != Method::approximate;
  // Each trial finds its own best start or window. So the result records "best", not the last one
  // found.
  for (const char* name : {"start", "window"}) {
    if (lower_case(settings.text(name)) == "best") {
      question->record[name] = "best";
    }
  }
  lay_grid(invocation, settings, simulated, *question);
  return question;
}

}  // namespace cachechain
