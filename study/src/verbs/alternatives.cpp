#include "src/verbs/alternatives.hpp"

#include <fmt/format.h>

#include <set>

#include "base/task.hpp"
#include "formats/output/cautions.hpp"
#include "src/options/variations.hpp"
#include "src/plots/result_plots.hpp"
#include "src/sweep/row.hpp"

namespace cachechain {
namespace {

constexpr std::uint64_t most_alternatives = 1000;

/// Options that say how a command runs or where its result goes, and change no number.
bool is_incidental(const std::string& name) {
  static const std::set<std::string> names{
      "format", "output",      "threads", "max-memory",     "plot",  "plot-kind",
      "title",  "metric",      "report",  "resume",         "shard", "join",
      "mpi",    "sensitivity", "draw",    "write-workload", "keep"};
  return names.contains(name);
}

Table joined_table(const std::vector<Alternative>& alternatives, const std::vector<Views>& each) {
  Table all;
  for (std::size_t i = 0; i < each.size(); ++i) {
    Table table = each[i].table();
    table.columns.insert(table.columns.begin(), "alternative");
    if (i > 0 && has_cautions(table) != has_cautions(all)) {
      add_cautions_column(has_cautions(all) ? table : all, "none");
    }
    if (i > 0 && table.columns != all.columns) {
      throw BadInput(
          "these alternatives have different columns, so they fit no one CSV table; use --format "
          "json");
    }
    all.columns = table.columns;
    for (auto& row : table.rows) {
      row.insert(row.begin(), alternatives[i].label);
      all.rows.push_back(std::move(row));
    }
  }
  return all;
}

}  // namespace

Json Alternative::scenario() const {
  Json all = study->scenario();
  all.update(options);
  return all;
}

OptionGroups variable_options(const Invocation& invocation) {
  OptionGroups groups = invocation.known;
  for (OptionGroup& group : groups) {
    std::erase_if(group.options, [](const Option& option) {
      return option.repeatable || is_incidental(option.name) || option.name == "run";
    });
  }
  return groups;
}

Json given_scenario(const SystemKind& system, const Settings& settings) {
  Json scenario{{"system", system.name}};
  for (const std::string& name : settings.names()) {
    std::error_code unknown;
    if (is_incidental(name)) {
      continue;
    }
    if (name == "vary" || name == "case") {
      scenario[name] = settings.all(name);
    } else if (may_name_input(name) &&
               std::filesystem::is_regular_file(settings.path(name), unknown)) {
      scenario[name] = std::filesystem::canonical(settings.path(name)).string();
    } else {
      scenario[name] = settings.text(name);
    }
  }
  return scenario;
}

void check_metrics(const Invocation& invocation, const Variations& variations, bool simulated) {
  const Settings& settings = invocation.settings;
  if (!settings.has("metric")) {
    return;
  }
  // Where nothing is drawn or ranked, the name may be meant for another verb.
  const bool is_used = settings.has("plot") || settings.has("sensitivity");
  std::set<std::string, decltype(&column_precedes)> known(column_precedes);
  for (const std::uint64_t point : variations.cross_section()) {
    try {
      std::ranges::copy(
          invocation.system->metrics(variations.settings_at(point), simulated || !is_used),
          std::inserter(known, known.end()));
    } catch (const BadInput&) {
      // The point itself is refused, with its own reason.
    }
  }
  if (const std::vector<std::string> names(known.begin(), known.end()); !names.empty()) {
    settings.list(
        "metric", [&](const std::string& name) { return choose("metric", name, names); }, "");
  }
}

std::vector<Alternative>& alternatives_of(const Invocation& invocation, bool simulated,
                                          Front& front) {
  check_plot_file(invocation.settings);
  const Variations variations(invocation.settings, variable_options(invocation));
  if (variations.size() > most_alternatives) {
    throw Refused(fmt::format(
        "{} alternatives are more than the {} that are compared side by side; use sweep",
        grouped(variations.size()), grouped(most_alternatives)));
  }
  for (const char* name : {"draw", "write-workload"}) {
    if (variations.size() > 1 && invocation.settings.has(name)) {
      invocation.settings.refuse(name,
                                 "this writes one file, so it cannot go with --vary or --case");
    }
  }
  check_metrics(invocation, variations, simulated);
  if (variations.any() && invocation.settings.has("plot")) {
    check_plot_layout(points_of(variations), invocation.settings);
  }
  front.note(variations.notes());
  auto& alternatives = front.keep(std::vector<Alternative>());
  Task task("preparing " + counted(variations.size(), "alternative"), variations.size());
  for (std::uint64_t point = 0; point < variations.size(); ++point) {
    Alternative& alternative = alternatives.emplace_back(
        Alternative{variations.label_at(point),
                    variations.settings_at(point).without(variations.any() ? "plot" : "")});
    alternative.study = invocation.system->study(alternative.settings);

    front.note(alternative.study->notes);
    task.advance();
  }
  return alternatives;
}

bool is_comparison(const Invocation& invocation) {
  return invocation.settings.has("vary") || invocation.settings.has("case");
}

Views joined_views(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                   std::vector<Views> each) {
  const bool compared = is_comparison(invocation);
  Views views;
  views.document = [&alternatives, each, compared] {
    Document document;
    for (std::size_t i = 0; i < each.size(); ++i) {
      if (compared) {
        document.heading(alternatives[i].label);
      }
      document.say(alternatives[i].study->description());
      document.append(each[i].document());
    }
    return document;
  };
  const Json given = compared ? given_scenario(*invocation.system, invocation.settings) : Json();
  views.json = [&alternatives, each, compared, given] {
    Json results;
    for (std::size_t i = 0; i < each.size(); ++i) {
      results.push_back(result_json(alternatives[i].scenario(),
                                    with_notes(each[i].json(), alternatives[i].study->notes)));
    }
    return compared ? result_json(given, {{"results", results}}) : std::move(results[0]);
  };
  views.table = !compared ? each.front().table
                          : [&alternatives, each] { return joined_table(alternatives, each); };
  views.plot = !compared ? each.front().plot : [&invocation, each](const Settings& settings) {
    Points points = points_of(Variations(invocation.settings, variable_options(invocation)));
    for (std::size_t i = 0; i < each.size(); ++i) {
      points.points[i].row = row_of(each[i].json());
    }
    return plot_of_points(points, settings);
  };
  return views;
}

}  // namespace cachechain
