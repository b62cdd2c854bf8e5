#include "src/verbs/alternatives.hpp"

#include <fmt/format.h>

#include <set>

#include "base/task.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/json.hpp"
#include "src/options/variations.hpp"
#include "src/plots/result_plots.hpp"
#include "src/search/trials.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

Table joined_table(const std::vector<Alternative>& alternatives, const std::vector<Views>& each) {
  Table all;
  for (std::size_t i = 0; i < each.size(); ++i) {
    Table table = with_addenda(each[i].table(), alternatives[i]);
    table.columns.insert(table.columns.begin(), "alternative");
    if (i > 0 && has_cautions(table) != has_cautions(all)) {
      add_cautions_column(has_cautions(all) ? table : all, "none");
    }
    if (i > 0 && table.columns != all.columns) {
      throw BadInput(
          "these alternatives have different columns, so they do not fit in one CSV table; use " +
          Remedy{"format", "json"});
    }
    all.columns = table.columns;
    for (auto& row : table.rows) {
      row.insert(row.begin(), alternatives[i].label);
      all.rows.push_back(std::move(row));
    }
  }
  return all;
}

Json json_with_addenda(const Alternative& alternative, Json body) {
  Notes notes = alternative.study->notes;
  for (const Addendum& addendum : alternative.addenda) {
    if (addendum.add_members) {
      addendum.add_members(body);
    }
    notes.insert(notes.end(), addendum.remarks.begin(), addendum.remarks.end());
  }
  return result_json(alternative.scenario(), with_notes(std::move(body), notes));
}

/// A panel for each question, with a curve for each alternative. It has no panels if nothing was
/// asked.
Plot plot_of_addenda(const std::vector<Alternative>& alternatives) {
  Plot plot;
  for (std::size_t i = 0; i < alternatives.size(); ++i) {
    for (const Addendum& addendum : alternatives[i].addenda) {
      if (addendum.panel) {
        merge_panel(*addendum.panel, i, alternatives[i].label, plot);
      }
    }
    for (const std::string& caution : alternatives[i].row.cautions) {
      add_once(plot.cautions, caution);
    }
  }
  return plot;
}

Plot joined_plot(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                 const std::vector<Views>& each, const Settings& settings) {
  if (Plot plot = plot_of_addenda(alternatives); !plot.panels.empty()) {
    if (alternatives.front().settings.has("traffic")) {
      add_trace_gap_of_rows(alternatives, plot.cautions);
    }
    return plot;
  }
  if (!is_comparison(invocation)) {
    return each[0].plot(settings);
  }
  Points points = points_of(Variations(invocation.settings, variable_options(invocation)));
  for (std::size_t i = 0; i < each.size(); ++i) {
    points.points[i].row = alternatives[i].row;
  }
  return plot_of_points(points, settings);
}

}  // namespace

OptionValues Alternative::scenario() const {
  OptionValues all = study->scenario();
  all.update(options);
  return all;
}

OptionGroups variable_options(const Invocation& invocation) {
  OptionGroups groups = invocation.known;
  for (OptionGroup& group : groups) {
    std::erase_if(group.options, [](const Option& option) {
      return option.incidental || option.name == "run" || option.name == "vary" ||
             option.name == "case";
    });
  }
  return groups;
}

OptionValues given_scenario(const Invocation& invocation, const Settings& settings) {
  OptionValues scenario{{"system", invocation.system->name}};
  for (const std::string& name : settings.names()) {
    const Option& option = require_option(invocation.known, name, "option");
    std::error_code unknown;
    if (option.incidental) {
      continue;
    }
    const auto recorded = [&](const std::string& value) {
      const std::filesystem::path path = settings.file_of(name).parent_path() / value;
      const bool is_file =
          option.type == OptionType::table && std::filesystem::is_regular_file(path, unknown);
      return is_file ? std::filesystem::canonical(path).string() : value;
    };
    if (option.repeatable || (option.lists_files() && settings.all(name).size() > 1)) {
      OptionValues::Items uses;
      std::ranges::transform(settings.all(name), std::back_inserter(uses), recorded);
      scenario[name] = uses;
    } else {
      scenario[name] = recorded(settings.text(name));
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
  std::set<std::string, decltype(&metric_precedes)> known(metric_precedes);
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
  for (const char* name : {"draw", "write-workload", "write-trace"}) {
    if (variations.size() > 1 && invocation.settings.has(name)) {
      invocation.settings.refuse(
          name,
          format_message("this option writes one file, so it cannot be combined with {} or {}",
                         Remedy{"vary"}, Remedy{"case"}));
    }
  }
  check_metrics(invocation, variations, simulated);
  if (variations.any() && invocation.settings.has("plot") && !invocation.settings.has("find") &&
      !invocation.settings.has("settle")) {
    check_plot_layout(points_of(variations), invocation.settings);
  }
  front.note(variations.notes());
  auto& alternatives = front.keep(std::vector<Alternative>());
  for (std::uint64_t point = 0; point < variations.size(); ++point) {
    Alternative& alternative = alternatives.emplace_back(
        Alternative{variations.label_at(point),
                    variations.settings_at(point).without(variations.any() ? "plot" : "")});
    for (std::size_t i = 0; const std::string& value : variations.values_at(point)) {
      alternative.values.emplace_back(variations.names()[i++], value);
    }
  }
  find_values(invocation, simulated, alternatives);
  Task task("preparing " + counted(variations.size(), "alternative"), variations.size());
  for (Alternative& alternative : alternatives) {
    alternative.study = invocation.system->study(alternative.settings);
    front.note(alternative.study->notes);
    front.note(invocation.system->defaults_taken(alternative.settings));
    task.advance();
  }
  return alternatives;
}

Table with_addenda(Table table, const Alternative& alternative) {
  const int after = has_cautions(table) ? 1 : 0;
  for (const Addendum& addendum : alternative.addenda) {
    for (const auto& [column, cell] : addendum.cells) {
      table.columns.insert(table.columns.end() - after, column);
      for (auto& row : table.rows) {
        row.insert(row.end() - after, cell);
      }
    }
  }
  return table;
}

bool is_comparison(const Invocation& invocation) {
  return invocation.settings.has("vary") || invocation.settings.has("case");
}

Views joined_views(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                   const std::vector<Views>& each) {
  const bool compared = is_comparison(invocation);
  Views views;
  views.document = [&alternatives, each, compared] {
    Document document;
    for (std::size_t i = 0; i < each.size(); ++i) {
      if (compared) {
        document.heading(alternatives[i].label);
      }
      for (const Addendum& addendum : alternatives[i].addenda) {
        const Message text =
            joined_messages({addendum.sentence, joined_messages(addendum.remarks, " ")}, " ");
        if (!text.empty()) {
          document.say(text);
        }
      }
      document.say(alternatives[i].study->description());
      document.append(each[i].document());
    }
    return document;
  };
  if (!compared) {
    for (const Addendum& addendum : alternatives[0].addenda) {
      views.remarks.insert(views.remarks.end(), addendum.remarks.begin(), addendum.remarks.end());
    }
  }
  const OptionValues given =
      compared ? given_scenario(invocation, invocation.settings) : OptionValues();
  views.json = [&alternatives, each, compared, given] {
    Json results;
    for (std::size_t i = 0; i < each.size(); ++i) {
      results.push_back(json_with_addenda(alternatives[i], each[i].json()));
    }
    return compared ? result_json(given, {{"results", results}}) : std::move(results[0]);
  };
  views.table = [&alternatives, each, compared] {
    return compared ? joined_table(alternatives, each)
                    : with_addenda(each[0].table(), alternatives[0]);
  };
  views.plot = [&invocation, &alternatives, each](const Settings& settings) {
    Plot plot = joined_plot(invocation, alternatives, each, settings);
    plot.title = system_title(invocation);
    return plot;
  };
  return views;
}

}  // namespace cachechain
