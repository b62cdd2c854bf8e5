#include "src/systems/popularity_option.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>

#include "formats/popularity_file.hpp"
#include "formats/spelling.hpp"
#include "models/content_terms.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

bool is_list_of_weights(std::string_view text) {
  const char separator = text.find(';') != std::string::npos ? ';' : ',';
  return looks_numeric(trimmed(text.substr(0, text.find(separator))));
}

/// With semicolons between the weights, commas are decimal marks.
Popularity listed_weights(std::string text) {
  if (text.find(';') != std::string::npos) {
    std::ranges::replace(text, ',', '.');
    std::ranges::replace(text, ';', ',');
  }
  return Popularity::listed(text);
}

constexpr std::string_view tiers_prefix = "tiers:";

bool is_tiered(std::string_view text) {
  return lower_case(text.substr(0, tiers_prefix.size())) == tiers_prefix;
}

Popularity tiered_weights(const std::string& text) {
  std::vector<Popularity::Tier> tiers;
  for (const std::string& tier : split(lower_case(text).substr(tiers_prefix.size()), ',')) {
    const std::vector<std::string> parts = split(tier, 'x');
    if (parts.size() != 2 || parts[0].empty() || parts[1].empty()) {
      throw BadInput(in_quotes(tier) + " is not a tier; write COUNTxWEIGHT, as in tiers:4x20,96x1");
    }
    tiers.push_back(
        {parse_size(parts[0], 1, Popularity::max_law_contents), Number::parse(parts[1])});
  }
  return Popularity::tiered(std::move(tiers));
}

Demand weights_in_file(const Settings& settings, Notes& notes) {
  return read_input(settings, "popularity", {"weight-column", "size-column"}, notes,
                    [&](const Source& source, const TableOptions& options, Notes& own) {
                      return read_sized_popularity(source, options, settings.given("weight-column"),
                                                   settings.given("size-column"), own);
                    });
}

double sum_of_weights(const Popularity& popularity) {
  const ContentTerms terms = ContentTerms::fewest(popularity);
  const std::span<const double> q = terms.probabilities();
  const std::size_t top = std::ranges::max_element(q) - q.begin();
  return terms.weight(top)->value() / q[top];
}

Popularity law_named(const std::string& text, std::size_t contents) {
  const std::vector<std::string> parts = split(text, ':');
  const std::vector<std::string> laws{"uniform", "zipf", "mzipf"};
  if (std::ranges::count(laws, lower_case(parts[0])) == 0) {
    const std::string meant = suggestion(parts[0], {"uniform", "zipf", "mzipf", "tiers:"});
    throw BadInput(
        fmt::format("{} is not a popularity law, a list of weights or a file{} The laws are "
                    "uniform, zipf:S, mzipf:S,SHIFT and tiers:COUNTxWEIGHT,...",
                    in_quotes(text), meant.empty() ? "." : meant));
  }
  const std::size_t wanted = choose("law", parts[0], laws);
  const std::vector<std::string> values =
      parts.size() == 2 ? split(parts[1], ',') : std::vector<std::string>();
  if (parts.size() > 2 || values.size() != wanted) {
    throw BadInput(in_quotes(text) +
                   " has too few or too many parameters; write uniform, zipf:0.8 or mzipf:0.8,5");
  }
  return Popularity::zipf(contents, wanted > 0 ? Number::parse(values[0]) : 0,
                          wanted > 1 ? Number::parse(values[1]) : 0);
}

// The popularity is remembered, so that alternatives do not each compute it again.
Popularity spelled_popularity(const Settings& settings, const std::string& text,
                              std::size_t contents) {
  return std::any_cast<Popularity>(
      settings.files().made().recall(fmt::format("{} {}", contents, text), [&] {
        if (is_list_of_weights(text)) {
          return listed_weights(text);
        }
        return is_tiered(text) ? tiered_weights(text) : law_named(text, contents);
      }));
}

}  // namespace

Option popularity_option(const std::string& usual) {
  return with_control(
      {.label = "Popularity",
       .summary = "With uniform, all contents are requested equally often. With zipf, a few get "
                  "many of the requests",
       .choices = {"uniform", "zipf:0.5", "zipf:0.8", "zipf:1", "zipf:1.5"}},
      {.name = "popularity",
       .type = OptionType::table,
       .placeholder = "LAW",
       .used = by::engines,
       .help = "How often each content is requested: uniform, zipf:0.8, mzipf:0.8,5 (Zipf with "
               "ranks shifted by 5), tiers:4x20,96x1 (4 contents of weight 20 and 96 of weight 1), "
               "weights such as 1/2,1/3,1/6, or a file of weights (" +
               usual + ")",
       .rival = "traffic"});
}

Option weight_column_option() {
  return {"weight-column", OptionType::text, "COLUMN", by::engines,
          "The column of the popularity file that holds the weights, by its heading or its number "
          "from 1"};
}

bool popularity_is_file(const Settings& settings) {
  const std::string text = settings.text("popularity", "uniform");
  std::error_code unknown;
  const bool exists = text != "uniform" && text.size() < PATH_MAX &&
                      (text == "-" || settings.files().holds(settings.path("popularity")) ||
                       std::filesystem::exists(settings.path("popularity"), unknown));
  return exists || (text.find(':') == std::string::npos &&
                    text.find_first_of("./") != std::string::npos && !is_list_of_weights(text));
}

Popularity popularity_from(const Settings& settings, const std::string& size_name,
                           std::size_t usual_size, const std::string& usual_law, Notes& notes) {
  return popularity_and_sizes(settings, size_name, usual_size, usual_law, notes).popularity;
}

Demand popularity_and_sizes(const Settings& settings, const std::string& size_name,
                            std::size_t usual_size, const std::string& usual_law, Notes& notes) {
  const std::optional<std::size_t> size =
      settings.count(size_name, 1, Popularity::max_law_contents);
  return settings.parsed(
      "popularity",
      [&](const std::string& text) {
        const bool is_path = popularity_is_file(settings);
        for (const char* column : {"weight-column", "size-column"}) {
          if (!is_path && settings.has(column)) {
            notes.emplace_back(Remedy{column} +
                               " changes nothing, since the popularity does not come from a file.");
          }
        }
        Demand demand = is_path
                            ? weights_in_file(settings, notes)
                            : Demand{spelled_popularity(settings, text, size.value_or(usual_size))};
        const Popularity& weights = demand.popularity;
        if (!is_path && !is_list_of_weights(text) && !is_tiered(text)) {
          return demand;
        }
        if (size && *size != weights.size()) {
          const Message remedy = settings.file_of(size_name) != settings.file_of("popularity")
                                     ? "add " + Remedy{size_name, std::to_string(weights.size())}
                                     : "leave out " + Remedy{size_name};
          throw BadInput(format_message("{} has {} weights, but {} is {}; give one for each, or {}",
                                        in_quotes(text), weights.size(), Remedy{size_name}, *size,
                                        remedy));
        }
        if (const double sum = sum_of_weights(weights); std::abs(sum - 1) > 1e-9 && sum < 1.5) {
          notes.emplace_back(
              fmt::format("The popularity weights sum to {:.6g}; each was divided by that.", sum));
        }
        return demand;
      },
      usual_law);
}

}  // namespace cachechain
