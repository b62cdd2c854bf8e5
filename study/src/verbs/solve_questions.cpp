#include "src/verbs/solve_questions.hpp"

#include <fmt/format.h>

#include "formats/output/json.hpp"
#include "study/options/common_options.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

Addendum settling_report(const Settling& settling) {
  using Style = Plot::Series::Style;
  Plot::Series curve{"from the start"};
  Json points = Json::array();
  for (const auto& [requests, value] : settling.curve) {
    curve.points.emplace_back(requests, value, 0, 0);
    points.push_back({{"requests", requests}, {"value", value}});
  }
  Plot::Series band{fmt::format("within {} of the long run", settling.distance), Style::band};
  for (const double requests : {std::uint64_t{0}, settling.curve.back().first}) {
    band.points.emplace_back(requests, settling.long_run, settling.long_run - settling.distance,
                             settling.long_run + settling.distance);
  }
  const std::string about = settling.exact ? "" : "about ";
  return {
      .sentence =
          fmt::format("After {}{} from the start, {} stays within {} of its long-run value.", about,
                      counted(settling.requests, "request"), settling.metric, settling.distance),
      .shown = {{"settles after", about + std::to_string(settling.requests)}},
      .add_members =
          [settling, points](Json& json) {
            json["settling"] = {{"metric", settling.metric},
                                {"distance", settling.distance},
                                {"requests", settling.requests},
                                {"exact", settling.exact},
                                {"curve", points}};
          },
      .cells = {{"settles_after", static_cast<std::int64_t>(settling.requests)}},
      .panel = Plot::Panel{{"requests served"}, {in_words(settling.metric)}, "", {curve, band}}};
}

/// A refusal up to its first semicolon, after which it names remedies.
Message cause_in(const Message& refusal) {
  Message cause;
  for (const Message::Piece& piece : refusal.pieces()) {
    const auto* text = std::get_if<std::string>(&piece);
    if (text != nullptr && text->find(';') != std::string::npos) {
      return cause + text->substr(0, text->find(';'));
    }
    cause += std::visit([](const auto& part) { return Message(part); }, piece);
  }
  return cause;
}

// This is about the chain that the verb `chain` shows when it is given no start.
Addendum irreducibility_report(const Study& study, const SolveOptions& limits) {
  Addendum report{.shown = {{"irreducible", "unknown"}},
                  .add_members = [](Json& json) { json["irreducible"] = nullptr; },
                  .cells = {{"irreducible", {}}}};
  try {
    const ChainReport chain = study.chain(
        {.solve = {
             .tolerance = 1e-3, .max_states = limits.max_states, .max_work = limits.max_work}});
    const bool is_so = chain.irreducible();
    report.sentence =
        fmt::format("The chain is {}, with {} and {}.", is_so ? "irreducible" : "reducible",
                    counted(chain.classes.size(), "closed class"),
                    counted(chain.transient.size(), "transient state"));
    report.shown = {{"irreducible", is_so ? "yes" : "no"},
                    {"classes", std::to_string(chain.classes.size())}};
    report.add_members = [is_so, classes = chain.classes.size()](Json& json) {
      json.update({{"irreducible", is_so}, {"closed_classes", classes}});
    };
    report.cells[0].second = std::string(is_so ? "true" : "false");
  } catch (const Refused& problem) {
    report.remarks = {
        "Whether the chain is irreducible is not known: " + cause_in(problem.message()) + "."};
  }
  return report;
}

}  // namespace

OptionGroup question_options() {
  using enum OptionType;
  return {"Other questions",
          {{"settle", real, "X", by::solve & (on::caches | on::network),
            "Say how long the warm-up takes: the number of requests until the first metric stays "
            "within X of its long-run value"},
           {"irreducible", flag, "", by::solve,
            "Say whether the Markov chain is irreducible, that is, whether every state can lead to "
            "every other"}}};
}

void answer_questions(Alternative& alternative) {
  const Settings& settings = alternative.settings;
  const SolveOptions options = solve_options(settings);
  if (const std::optional<double> distance = settings.number("settle")) {
    alternative.addenda.push_back(settling_report(alternative.study->settling(*distance, options)));
    alternative.options["settle"] = *distance;
  }
  if (settings.flag("irreducible")) {
    alternative.addenda.push_back(irreducibility_report(*alternative.study, options));
    alternative.options["irreducible"] = true;
  }
}

}  // namespace cachechain
