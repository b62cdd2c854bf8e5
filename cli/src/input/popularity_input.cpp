#include "cli/src/input/popularity_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "cli/src/input/cells.hpp"
#include "cli/src/input/text_file.hpp"
#include "cli/src/input/text_table.hpp"

namespace cachechain {
namespace {

const std::vector<std::string> weight_headings{
    "weight", "weights", "probability", "popularity", "count",         "requests",    "frequency",
    "share",  "q",       "p",           "peso",       "probabilidade", "popularidade"};

double sum_of_weights(const std::vector<Number>& weights) {
  return std::transform_reduce(weights.begin(), weights.end(), 0.0, std::plus(),
                               std::mem_fn(&Number::value));
}

Number weight_at(const TextTable& table, const TextTable::Row& row, std::size_t column) {
  Number weight = table.number(row, column);
  if (weight.value() < 0) {
    table.refuse(row, fmt::format("the weight {} is negative; give 0 or more", weight.text()));
  }
  return weight;
}

std::size_t weight_column(const TextTable& table, std::size_t width) {
  if (const auto named = table.column(weight_headings);
      named && table.header()->cells.size() == width) {
    return *named;
  }
  const TextTable::Row& first = table.rows().front();
  if (width > 2) {
    table.refuse(
        first, fmt::format("there are {} columns; keep one or two, or head the right one 'weight'",
                           width));
  }
  return width == 2 && !looks_numeric(first.cells[1]) ? 0 : width - 1;
}

// Labels that are just the contents' numbers or letters, in any order, say which weight is whose.
void order_by_labels(const std::vector<std::string>& labels, std::vector<Number>& weights) {
  std::vector<std::size_t> numbers;
  for (const std::string& label : labels) {
    const bool digits = !label.empty() && label.size() < 10 &&
                        label.find_first_not_of("0123456789") == std::string::npos;
    const char letter = label.size() == 1 ? lower_case(label)[0] : '?';
    if (!digits && (letter < 'a' || letter > 'z')) {
      return;
    }
    numbers.push_back(digits ? std::stoul(label) : letter - 'a');
  }
  const auto [least, most] = std::ranges::minmax(numbers);
  if (least <= 1 && most - least + 1 == numbers.size()) {
    const std::vector<Number> given = weights;
    for (std::size_t row = 0; row < given.size(); ++row) {
      weights[numbers[row] - least] = given[row];
    }
  }
}

std::vector<Number> weights_by_row(const TextTable& table, std::vector<std::string>& notes) {
  const std::size_t width = table.rows().front().cells.size();
  const std::size_t column = weight_column(table, width);
  std::vector<Number> weights;
  std::vector<std::string> labels;
  std::set<std::string> seen;
  for (const TextTable::Row& row : table.rows()) {
    const std::string label =
        width == 1 ? "" : row.cells.at(column == 0 && row.cells.size() > 1 ? 1 : 0);
    if (const std::string lower = lower_case(row.cells[0]);
        &row == &table.rows().back() &&
        (lower.starts_with("total") || lower == "sum" || lower == "soma")) {
      notes.push_back(table.place(row) + ": passed over the total.");
      break;
    }
    if (row.cells.size() > std::max(width, table.header() ? table.header()->cells.size() : 0)) {
      table.refuse(row, fmt::format("there are {} cells here and {} in the first row",
                                    row.cells.size(), width));
    }
    weights.push_back(weight_at(table, row, column));
    if (width == 2 && !seen.insert(label).second) {
      table.refuse(row, in_quotes(label) + " appears twice; list each content once");
    }
    labels.push_back(label);
  }
  if (width == 2 && !labels.empty()) {
    order_by_labels(labels, weights);
  }
  return weights;
}

std::optional<std::vector<Number>> listed_weights(const std::string& text) {
  const bool semicolons = text.find(';') != std::string::npos;
  std::vector<std::string> parts = split(text, semicolons ? ';' : ',');
  if (!std::ranges::all_of(parts, looks_numeric) &&
      (parts.size() == 1 || !looks_numeric(parts[0]))) {
    return std::nullopt;
  }
  std::vector<Number> weights;
  for (std::string& part : parts) {
    std::ranges::replace(part, ',', '.');
    weights.push_back(Number::parse(part));
  }
  return weights;
}

Popularity law_named(const std::string& text, std::size_t contents) {
  const std::vector<std::string> parts = split(text, ':');
  const std::vector<std::string> laws{"uniform", "zipf", "mzipf"};
  if (std::ranges::count(laws, lower_case(parts[0])) == 0) {
    throw BadInput(
        fmt::format("{} is no law, list of weights or file; did you mean '{}'? The laws are "
                    "uniform, zipf:S and mzipf:S,SHIFT",
                    in_quotes(text), nearest(parts[0], laws)));
  }
  const std::size_t wanted = choose("law", parts[0], laws);
  const std::vector<std::string> values =
      parts.size() == 2 ? split(parts[1], ',') : std::vector<std::string>();
  if (parts.size() > 2 || values.size() != wanted) {
    throw BadInput(in_quotes(text) +
                   " is incomplete or too long; write uniform, zipf:0.8 or mzipf:0.8,5");
  }
  return Popularity::zipf(contents, wanted > 0 ? Number::parse(values[0]) : 0,
                          wanted > 1 ? Number::parse(values[1]) : 0);
}

}  // namespace

Option popularity_option(const std::string& usual) {
  return {"popularity", "LAW",
          "uniform, zipf:0.8, mzipf:0.8,5, weights such as 1/2,1/3,1/6, or a file of them (" +
              usual + ")"};
}

std::vector<Number> parse_weights(const std::string& text, const std::string& name,
                                  std::vector<std::string>& notes) {
  const TextTable table(text, name, {.lone_numbers = true, .headings = weight_headings});
  std::ranges::copy(table.notes(), std::back_inserter(notes));
  const TextTable::Row& first = table.rows().front();
  if (table.header() && !table.column(weight_headings)) {
    notes.push_back(fmt::format("{}: took {} as the header.", table.place(*table.header()),
                                in_quotes(joined(table.header()->cells, " "))));
  }
  if (table.rows().size() > 1) {
    return weights_by_row(table, notes);
  }
  std::vector<Number> weights;
  for (std::size_t column = looks_numeric(first.cells[0]) ? 0 : 1; column < first.cells.size();
       ++column) {
    weights.push_back(weight_at(table, first, column));
  }
  return weights;
}

Popularity popularity_from(const Settings& settings, const std::string& size_name,
                           std::size_t usual_size, const std::string& usual_law,
                           std::vector<std::string>& notes) {
  const std::optional<std::size_t> size = settings.count(size_name, 1, Popularity::max_contents);
  return settings.parsed(
      "popularity",
      [&](const std::string& text) {
        std::error_code unknown;
        const bool is_file = settings.has("popularity") && text != "uniform" &&
                             std::filesystem::exists(settings.path("popularity"), unknown);
        std::optional<std::vector<Number>> weights = is_file ? std::nullopt : listed_weights(text);
        if (!weights && (is_file || (text.find(':') == std::string::npos &&
                                     text.find_first_of("./") != std::string::npos))) {
          const std::filesystem::path path = settings.path("popularity");
          weights = parse_weights(read_text_file(path), path.string(), notes);
        }
        if (!weights) {
          return law_named(text, size.value_or(usual_size));
        }
        if (size && *size != weights->size()) {
          throw BadInput(
              fmt::format("{} has {} weights, but --{} is {}; give one for each, or leave out --{}",
                          in_quotes(text), weights->size(), size_name, *size, size_name));
        }
        const double sum = sum_of_weights(*weights);
        Popularity popularity = Popularity::weighted(std::move(*weights));
        if (std::abs(sum - 1) > 1e-9 && sum < 1.5) {
          notes.push_back(
              fmt::format("The popularity weights sum to {:.6g}; each was divided by that.", sum));
        }
        return popularity;
      },
      usual_law);
}

}  // namespace cachechain
