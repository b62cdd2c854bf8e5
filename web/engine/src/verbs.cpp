#include <algorithm>
#include <cmath>

#include "base/child_process.hpp"
#include "classroom/verbs.hpp"
#include "formats/output/json.hpp"
#include "formats/output/page_json.hpp"
#include "formats/output/wording.hpp"
#include "src/calls.hpp"
#include "study/answer.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

std::vector<Setting> settings_in(const Json& pairs) {
  std::vector<Setting> settings;
  for (const auto& [name, value] : pairs.get<std::vector<std::pair<std::string, std::string>>>()) {
    // The uses of an option that may be repeated, such as "vary", are one setting.
    if (const auto same = std::ranges::find(settings, name, &Setting::name);
        same != settings.end()) {
      same->values.push_back(value);
    } else {
      settings.emplace_back(name, value);
    }
  }
  return settings;
}

Scenario scenario_in(const Json& request) {
  return {.system = request.value("system", ""), .options = settings_in(request.at("options"))};
}

/// The command line that does the same as the scenario.
std::string command_for(const Verb& verb, const Scenario& scenario) {
  std::vector<std::string> words{"cachechain", verb.name};
  const SystemKind* system = all_systems().data();
  if (!scenario.system.empty() && scenario.system != system->name) {
    system = &named_in(all_systems(), "system", scenario.system);
    words.push_back(system->name);
  }
  const OptionGroups known = options_of(verb, *system);
  for (const auto& [name, values] : scenario.options) {
    const bool is_flag = require_option(known, name, "option").type == OptionType::flag;
    for (const std::string& value : values) {
      if (is_flag) {
        words.push_back(value == "true" ? "--" + name : fmt::format("--{}={}", name, value));
      } else if (name == verb.operand && !value.starts_with('-')) {
        words.push_back(value);
      } else {
        words.insert(words.end(), {"--" + name, value});
      }
    }
  }
  return shell_line(words);
}

/// By metric: its name in words, its meaning, and its value as the command's table rounds it.
Json wording_of_metrics(const Json& result) {
  Json wording = Json::object();
  const Json metrics = result.value("metrics", Json::object());
  for (const auto& [name, metric] : metrics.items()) {
    const Json error = metric.value("error", Json());
    Value value{.value = metric["value"].is_number() ? metric["value"].get<double>() : NAN};
    if (error.is_number()) {
      value.error = error.get<double>();
    }
    wording[name] = {{"title", in_words(name)},
                     {"meaning", meaning_of(name, metrics.contains("fallback"))},
                     {"decimal", shown(value)}};
  }
  return wording;
}

Json json_of_position(const Walk::Position& position) {
  // In the order of Walk::Event.
  constexpr std::array event_names{"lost", "hit", "miss"};
  Json json{{"state", position.state}};
  for (const auto& [contents, label] : position.caches) {
    json["caches"].push_back({{"contents", contents}, {"label", label}});
  }
  for (const auto& [content, events, probability, to] : position.outcomes) {
    Json names = Json::array();
    for (const Walk::Event event : events) {
      names.push_back(event_names.at(static_cast<int>(event)));
    }
    json["outcomes"].push_back(
        {{"content", content}, {"events", names}, {"probability", probability}, {"to", to}});
  }
  return json;
}

}  // namespace

Json call_run(const Json& request) {
  const Verb& verb = named_in(all_verbs(), "verb", request.at("verb").get<std::string>());
  const Scenario scenario = scenario_in(request);
  const Answer answer(all_verbs(), verb.name, scenario, {}, [](const Message& /*note*/) {});
  if (answer.failure()) {
    std::rethrow_exception(answer.failure());
  }
  Json reply{{"status", static_cast<int>(answer.status())},
             {"notes", texts_of(answer.notes())},
             {"command", command_for(verb, scenario)},
             {"result", answer.views().json()},
             {"document", json_of(answer.views().document())}};
  reply["wording"] = wording_of_metrics(reply["result"]);
  if (request.contains("plot")) {
    // The result stands without its plot. A sweep's rows, for one, say why no point was drawn.
    try {
      reply["plot"] = json_of(answer.plot(settings_in(request["plot"])));
    } catch (const std::exception& problem) {
      reply["whyNoPlot"] = problem.what();
    }
  }
  return reply;
}

Json call_walk(const Json& request) {
  const Scenario scenario = scenario_in(request);
  const Invocation invocation =
      invocation_of(all_verbs(), named_in(all_verbs(), "verb", "chain"), scenario);
  const Walk walk = invocation.system->study(invocation.settings)->walk();
  Json reply{{"contents", walk.contents}, {"start", walk.start ? Json(*walk.start) : Json()}};
  for (const Walk::Position& position : walk.positions) {
    reply["positions"].push_back(json_of_position(position));
  }
  return reply;
}

}  // namespace cachechain
