#include "formats/workload_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "models/vod/proxy_run.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/table_frame.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Footprint workload_footprint{.per_byte = 1.5, .per_line = 80};

enum Field : std::size_t { viewer_field, video_field, arrival_field, duration_field, fields };
using FieldColumns = std::array<std::size_t, fields>;

constexpr std::array<Vocabulary, fields> field_words{
    Vocabulary("viewer client user session cliente usuario espectador spectateur utilisateur "
               "zuschauer nutzer benutzer kunde utente spettatore"),
    Vocabulary("video film movie content filme pelicula conteudo contenido contenu"),
    Vocabulary("arrival start chegada inicio llegada arrivee debut ankunft ankunftszeit beginn "
               "arrivo inizio"),
    Vocabulary("duration length duracao duracion duree dauer durata")};

/// A heading such as "video start" names two fields, and the later one, the arrival, is meant.
std::optional<std::size_t> field_headed(std::string_view heading) {
  for (std::size_t field = fields; field-- > 0;) {
    if (field_words.at(field).occurs_in(heading)) {
      return field;
    }
  }
  return std::nullopt;
}

bool is_jump(std::string_view cell) {
  return cell.size() > 1 && (cell[0] == 'j' || cell[0] == 'J') && is_digit(cell[1]);
}

TableRules workload_rules() {
  return {.could_be_row =
              [](const Record& record) {
                const std::size_t numbers =
                    std::ranges::count_if(record.cells, stands_for_number, &Cell::text);
                return record.marker() == 0 &&
                       (numbers > 2 || (numbers > 0 && numbers == record.used()) ||
                        (numbers == 2 && (record.used() == fields || looks_numeric(record[0]))));
              },
          .knows =
              [](std::string_view heading) {
                return field_headed(heading) || Vocabulary("jump jumps saltos").has(heading);
              },
          .width_of = [](const Record& record) -> std::size_t {
            return std::ranges::find_if(record.cells, is_jump, &Cell::text) - record.cells.begin();
          },
          .may_be_longer = true,
          .may_be_shorter = true};
}

/// Whether the sample fits these columns: each viewer comes once, and arrivals are in order.
bool looks_usual(TextTable& table, const FieldColumns& columns) {
  std::set<std::string_view> viewers;
  double latest = 0;
  return std::ranges::all_of(table.layout().sample, [&](const Record& row) {
    const double arrival = table.number(row, columns[arrival_field]).value();
    return viewers.insert(row[columns[viewer_field]]).second &&
           std::exchange(latest, arrival) <= arrival;
  });
}

// Known headings give their fields' columns. One missing field is found by elimination. Several are
// found only if the columns are in the order viewer, video, arrival, duration.
FieldColumns headed_fields(TextTable& table, std::vector<std::size_t> unplaced) {
  const Layout& layout = table.layout();

  std::array<std::vector<std::size_t>, fields> headed;
  for (const std::size_t column : unplaced) {
    if (const std::optional<std::size_t> field = field_headed(layout.heading(column))) {
      headed.at(*field).push_back(column);
    }
  }
  FieldColumns columns{};
  std::vector<std::size_t> missing;
  for (std::size_t field = 0; field < fields; ++field) {
    std::vector<std::size_t>& choices = headed.at(field);
    if (choices.size() > 1) {
      std::erase_if(choices,
                    [&](std::size_t c) { return !field_words.at(field).has(layout.heading(c)); });
    }
    if (choices.size() == 1) {
      std::erase(unplaced, columns.at(field) = choices[0]);
    } else {
      missing.push_back(field);
    }
  }
  if (missing.empty() || missing.size() == unplaced.size()) {
    for (std::size_t i = 0; i < missing.size(); ++i) {
      columns.at(missing[i]) = unplaced[i];
    }
    constexpr Vocabulary leaving_words(
        "end stop finish departure leave exit fim saida termino fin salida ende fine");
    if (const std::string_view heading = layout.heading(columns[duration_field]);
        leaving_words.occurs_in(heading)) {
      table.refuse(*layout.header,
                   in_quotes(heading) +
                       " is when a viewer leaves; give the rounds watched, headed duration");
    }
    if (missing.size() <= 1 || (std::ranges::is_sorted(columns) &&
                                (layout.has_default_headings() || looks_usual(table, columns)))) {
      return columns;
    }
  }
  table.refuse(*layout.header,
               "these headings do not show which column is which; head them "
               "viewer, video, arrival and duration");
}

FieldColumns field_columns(TextTable& table) {
  const Layout& layout = table.layout();
  std::vector<std::size_t> columns = layout.filled();
  if (layout.has_index && columns.size() > fields) {
    columns.erase(columns.begin());
  }
  if (columns.size() < fields) {
    table.misfit(layout.sample.front(),
                 fmt::format("there are {}, and a line needs four: viewer video arrival duration",
                             counted(columns.size(), "column")));
  }
  if (!layout.header) {
    return {columns[0], columns[1], columns[2], columns[3]};
  }
  if (std::erase_if(columns,
                    [&](std::size_t c) {
                      return layout.kinds[c] == Layout::Kind::text &&
                             !field_headed(layout.heading(c));
                    });
      columns.size() < fields) {
    columns = layout.filled();
  }
  return headed_fields(table, columns);
}

void add_jumps(const TextTable& table, const Record& row, std::string_view cell, Viewing& viewing) {
  for (const Cell& word : record_in(cell, separators::blanks, 0).cells) {
    const std::vector<std::string> parts = split(word.text, ':');
    if (parts.size() != 2 || !is_jump(word.text)) {
      table.misfit(row, in_quotes(word.text) +
                            " is one cell too many; a line is viewer video arrival duration, and "
                            "jAFTER:BLOCK for each jump");
    }
    try {
      viewing.jumps.push_back({parse_count(parts[0].substr(1), 1, last_possible_round),
                               static_cast<std::uint32_t>(parse_count(parts[1], 0, UINT32_MAX))});
    } catch (const BadInput& problem) {
      table.misfit(row, problem.what());
    }
  }
}

Workload viewings_in(TextTable& table) {
  const Layout& layout = table.layout();
  const FieldColumns columns = field_columns(table);
  const std::size_t headed = layout.header ? layout.header->used() : 0;
  const std::size_t first = layout.header ? 0 : columns.back() + 1;
  Workload workload;
  // pandas heads columns that have no names 0, 1, 2 and 3, which would also be a viewer.
  const Record& top = layout.sample.front();
  if (!layout.header && top.used() == fields && counts_up({top[0], top[1], top[2], top[3]}) &&
      top[0] == "0" && layout.sample.size() > 1 && layout.sample[1][0] == "0") {
    table.refuse(top, in_quotes(top.text) + " may be the header or a viewer; add " +
                          Remedy{"header", "yes"} + ", or head the columns");
  }
  table.for_each_row([&](const Record& row) {
    Viewing& viewing = workload.emplace_back(
        Viewing{table.count(row, columns[viewer_field], UINT64_MAX),
                table.count(row, columns[video_field], UINT64_MAX),
                table.count(row, columns[arrival_field], last_possible_round),
                table.count(row, columns[duration_field], last_possible_round)});
    for (std::size_t column = first; column < row.cells.size(); ++column) {
      if (column >= headed || is_jump(row[column])) {
        add_jumps(table, row, row[column], viewing);
      }
    }
  });
  const Viewing& viewing = workload.front();
  table.say_what_was_read(
      fmt::format("{}; the first is viewer {}, who starts video {} in round {}, with duration {}.",
                  counted(workload.size(), "viewer"), viewing.viewer, viewing.video,
                  viewing.arrival, viewing.duration));
  if (!std::ranges::is_sorted(workload, {}, &Viewing::arrival)) {
    std::ranges::stable_sort(workload, {}, &Viewing::arrival);
    table.note("the lines are not in order of arrival, so they were sorted.");
  }
  return workload;
}

}  // namespace

Workload read_workload(const Source& source, const TableOptions& options, Notes& notes) {
  Text text = read_text(source, workload_footprint);
  strip_frame(text);
  return read_table(text, options, workload_rules(), "give lines of viewer video arrival duration",
                    notes, viewings_in, [](const Workload& one, const Workload& other) {
                      return std::ranges::equal(one, other, {}, workload_line, workload_line);
                    });
}

std::string workload_line(const Viewing& viewing) {
  std::string line =
      fmt::format("{} {} {} {}", viewing.viewer, viewing.video, viewing.arrival, viewing.duration);
  for (const Viewing::Jump& jump : viewing.jumps) {
    line += fmt::format(" j{}:{}", jump.after, jump.block);
  }
  return line + "\n";
}

}  // namespace cachechain
