#include "src/tables/dialects.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

/// More than any evidence that a reader adds through `add_evidence`.
constexpr int strong_evidence = 10;

/// Whether most rows keep the rival's separator inside a cell of text.
bool leaves_undivided(const Layout& layout, const Layout& rival) {
  const auto leaves_it = [&](const Record& row) {
    return std::ranges::any_of(row.cells, [&](const Cell& cell) {
      return !cell.quoted && cell.text.find(rival.separator) != std::string_view::npos &&
             !is_number(cell.text);
    });
  };
  // In a log such as "17 a,b 200", the numbers show that blanks are the separator after all.
  const bool finds_more =
      layout.kinds[0] == Layout::Kind::numbers &&
      layout.count_of(Layout::Kind::numbers) > rival.count_of(Layout::Kind::numbers);
  // So do quotes around its cells.
  const bool has_quotes =
      !layout.is_delimited() && std::ranges::any_of(layout.sample, [](const Record& row) {
        return std::ranges::any_of(row.cells, &Cell::quoted);
      });
  return rival.is_delimited() && !finds_more && !has_quotes &&
         2 * std::ranges::count_if(layout.sample, leaves_it) > std::ssize(layout.sample);
}

/// Whether a cell is several numbers, as when "1 0,5" is cut at its comma.
bool joins_numbers(const Layout& layout) {
  return layout.separator == ',' &&
         std::ranges::any_of(layout.sample.front().cells, [](const Cell& cell) {
           const Record words = record_in(cell.text, separators::blanks, 0);
           return !cell.quoted && words.cells.size() > 1 &&
                  std::ranges::all_of(words.cells, is_digits, &Cell::text);
         });
}

/// The evidence for a layout, compared with the other layouts that fit. It is never positive.
int evidence_for(const Layout& layout, const std::vector<const Layout*>& fitting) {
  const bool outdone = std::ranges::any_of(fitting, [&](const Layout* rival) {
    const bool is_likelier = rival < &layout;
    const bool has_tabs = rival->separator == '\t' && layout.separator == separators::blanks;
    return is_likelier && rival->divided >= layout.divided &&
           (has_tabs || (leaves_undivided(layout, *rival) && !leaves_undivided(*rival, layout)));
  });
  return (outdone ? -strong_evidence : 0) - (joins_numbers(layout) ? 2 : 0);
}

/// Between commas, a decimal comma needs quotes.
bool could_have_decimal_commas(const TextTable& table) {
  const auto has_one = [](const Record& row) {
    return std::ranges::any_of(row.cells, [](const Cell& cell) {
      return cell.text.find(',') != std::string_view::npos && is_number(cell.text);
    });
  };
  return table.layout().separator != ',' || has_one(*table.first_with_mark()) ||
         std::ranges::any_of(table.layout().sample, has_one);
}

std::string as_read(std::string_view line, const TextTable& table) {
  constexpr std::size_t most_shown = 6;
  std::vector<std::string> cells;
  for (const Cell& cell : record_in(line, table.layout().separator, 0).cells) {
    if (cells.size() == most_shown) {
      cells.emplace_back("...");
      break;
    }
    cells.push_back(table.notation().plain(cell.text).value_or(in_quotes(cell.text)));
  }
  return "[" + joined(cells, " | ") + "]";
}

/// A row that two readings differ on.
const Record& telling_row(const TextTable& one, const TextTable& other) {
  const bool same_separator = one.layout().separator == other.layout().separator;
  return same_separator && one.first_with_mark() ? *one.first_with_mark()
                                                 : one.layout().sample.front();
}

/// The options with which a user would choose `table` over `other`.
Message options_for(const TextTable& table, const TextTable& other) {
  const char separator = table.layout().separator;
  std::vector<Message> options;
  if (separator != other.layout().separator) {
    options.emplace_back(Remedy{"separator", separator_name(separator)});
  }
  if (options.empty() || (table.first_with_mark() && separator != ',')) {
    options.emplace_back(Remedy{"decimal", table.notation().decimal == ',' ? "comma" : "point"});
  }
  return joined_messages(options, " ");
}

[[noreturn]] void refuse_both(const TextTable& one, const TextTable& other) {
  const Record& row = telling_row(one, other);
  one.refuse(row, format_message(
                      "{} reads as {} with {}, and as {} with {}; {}, so add the option that fits",
                      in_quotes(row.text), as_read(row.text, one), options_for(one, other),
                      as_read(row.text, other), options_for(other, one),
                      one.layout().separator == other.layout().separator
                          ? "the mark may stand for thousands or decimals"
                          : "a character may divide columns, mark decimals or be part of a name"));
}

/// Whether a line opens a JSON object or array, unlike the ids {user:7}:cart and [::1], or a
/// row whose first cell is JSON.
bool opens_json(std::string_view line) {
  const std::size_t inside = line.find_first_not_of("{[ \t");
  if (inside == std::string_view::npos) {
    return !line.empty();
  }
  return inside > 0 && (line[inside] == '"' || line[inside] == '\'') &&
         std::string_view("{}[],").find(line.back()) != std::string_view::npos;
}

/// JSON has lines and commas as a table does, and so would be misread as one.
void refuse_json(const Text& text, const std::string& shape) {
  constexpr int lines_looked_at = 3;
  Records lines(text.content, separators::verbatim);
  Record line;
  for (int seen = 0; seen < lines_looked_at && lines.next(line);) {
    if (line.is_empty() || line.is_remark()) {
      continue;
    }
    ++seen;
    if (opens_json(line[0])) {
      throw BadInput(fmt::format("{}: this is JSON or JSON Lines, which cannot be read here; {}",
                                 text.place(line.line), shape));
    }
  }
}

}  // namespace

Dialects::Dialects(const Text& text, const TableOptions& options, const TableRules& rules,
                   std::string shape)
    : text_(text),
      options_(options),
      rules_(rules),
      shape_(std::move(shape)),
      layouts_(likely_layouts(text, options, rules)) {}

Dialects::Fit Dialects::try_dialect(const Layout& layout, char decimal, const Read& read) {
  Reading& reading = readings_.emplace_back(Reading{{text_, layout, decimal, rules_}});

  try {
    if (layout.unsure) {
      reading.table.refuse(layout.sample.front(),
                           in_quotes(layout.sample.front().text) +
                               " may be the header or a row; say which with " +
                               Remedy{"header", "yes"} + " or no");
    }
    read(reading.table);
    reading.value = values_++;
  } catch (const Misfit& problem) {
    misfit_ = &layout == layouts_.data() ? problem.message() : misfit_;
    readings_.pop_back();
    return dynamic_cast<const WrongMark*>(&problem) != nullptr ? Fit::other_mark : Fit::no;
  } catch (const Refused&) {
    throw;
  } catch (const BadInput&) {
    reading.fault = std::current_exception();
  }
  return reading.table.first_with_mark() ? Fit::this_mark : Fit::any_mark;
}

void Dialects::try_marks(const Layout& layout, const Read& read) {
  if (options_.decimal) {
    // A decimal comma leaves commas between cells only where nothing else fits.
    if (try_dialect(layout, *options_.decimal, read) >= Fit::this_mark &&
        layout.separator == options_.decimal) {
      readings_.back().table.add_evidence(-strong_evidence / 2);
    }
    return;
  }
  const Fit point = try_dialect(layout, '.', read);
  if (point == Fit::this_mark && could_have_decimal_commas(readings_.back().table)) {
    try_dialect(layout, ',', read);
  } else if (point == Fit::other_mark && try_dialect(layout, ',', read) == Fit::other_mark) {
    try_dialect(layout, Notation::mixed, read);
  }
}

std::size_t Dialects::choose(const Read& read,
                             const std::function<bool(std::size_t, std::size_t)>& same) {
  if (options_.separator != separators::verbatim) {
    refuse_json(text_, shape_);
  }
  if (layouts_.front().sample.empty()) {
    Record record;
    bool any = false;
    for (Records lines(text_.content, separators::verbatim); !any && lines.next(record);) {
      any = !record.is_empty() && record.marker() == 0;
    }
    throw BadInput(any ? fmt::format("{}: no row of data starts here or follows; {}",
                                     text_.place(record.line), shape_)
                       : fmt::format("{} is empty; {}", text_.name, shape_));
  }
  std::vector<const Layout*> fitting;
  for (const Layout& layout : layouts_) {
    const std::size_t before = readings_.size();
    try_marks(layout, read);
    if (readings_.size() > before) {
      fitting.push_back(&layout);
    }
  }
  if (readings_.empty()) {
    throw BadInput(misfit_);
  }
  for (Reading& reading : readings_) {
    reading.table.add_evidence(evidence_for(reading.table.layout(), fitting));
  }
  Reading& best = *std::ranges::max_element(
      readings_, {}, [](const Reading& reading) { return reading.table.evidence(); });
  for (const Reading& other : readings_) {
    const bool agrees =
        best.value && other.value ? same(*best.value, *other.value) : !best.value && !other.value;
    const int lead = best.table.evidence() - other.table.evidence();
    if (&other != &best && !agrees && lead == 0) {
      refuse_both(best.table, other.table);
    }
    runner_up_ = &other != &best && !agrees && lead == 1 && other.value ? &other.table : runner_up_;
  }
  if (best.fault) {
    std::rethrow_exception(best.fault);
  }
  chosen_ = &best.table;
  return *best.value;
}

void Dialects::report(Notes& notes) const {
  chosen_->report(notes);
  if (runner_up_ != nullptr) {
    const Record& row = telling_row(*chosen_, *runner_up_);
    notes.push_back(format_message("{}: line {} was read as {}; {} reads it as {}.",
                                   text_.short_name, row.line, as_read(row.text, *chosen_),
                                   options_for(*runner_up_, *chosen_),
                                   as_read(row.text, *runner_up_)));
  }
}

}  // namespace cachechain
