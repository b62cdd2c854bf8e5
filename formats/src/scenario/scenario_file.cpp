#include "formats/scenario_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/model_file.hpp"
#include "formats/spelling.hpp"
#include "formats/text_source.hpp"
#include "src/scenario/toml_values.hpp"

namespace cachechain {
namespace {

using Json = nlohmann::ordered_json;

[[noreturn]] void refuse_value(std::string_view key) {
  throw BadInput(fmt::format(
      "{} must be text, a number, true or false, or a list of those; it cannot be a section",
      in_quotes(key)));
}

std::string text_of(const toml::node& node, std::string_view key) {
  if (const auto* text = node.as_string()) {
    return text->get();
  }
  if (const auto* whole = node.as_integer()) {
    return std::to_string(whole->get());
  }
  if (const auto* real = node.as_floating_point()) {
    return fmt::format("{}", real->get());
  }
  if (const auto* truth = node.as_boolean()) {
    return truth->get() ? "true" : "false";
  }
  refuse_value(key);
}

std::string text_of(const Json& value, std::string_view key) {
  if (value.is_structured() || value.is_null()) {
    refuse_value(key);
  }
  if (value.is_number_float()) {
    return fmt::format("{}", value.get<double>());
  }
  return value.is_string() ? value.get<std::string>() : value.dump();
}

template <class Values>
std::vector<std::string> texts_of(const Values& values, std::string_view key) {
  std::vector<std::string> texts;
  for (const auto& value : values) {
    texts.push_back(text_of(value, key));
  }
  return texts;
}

std::vector<ScenarioEntry> entries_in_toml(const Text& text, Notes& notes) {
  std::vector<ScenarioEntry> entries;
  for (const auto& [key, value] :
       parse_toml(text.content, TomlSections::refused, text.short_name, notes)) {
    entries.push_back(entry_of(key.str(), value));
  }
  return entries;
}

std::vector<ScenarioEntry> parse_json(const std::string& text) {
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    if (depth > 32) {
      throw BadInput("the JSON is nested more deeply than any result");
    }
    return true;
  };
  Json saved;
  try {
    saved = Json::parse(text, shallow);
  } catch (const Json::exception& problem) {
    throw BadInput("this is not valid JSON: " + one_line(problem.what()));
  }
  if (saved.contains("format") && saved["format"] == model_format_name) {
    throw BadInput("this is a fitted model, not a scenario; give it with " + Remedy{"traffic"});
  }
  if (saved.contains("schema") && saved["schema"] != json_schema) {
    throw BadInput(
        fmt::format("its schema is {}, and this version reads schema {}; use a newer cachechain",
                    in_quotes(saved["schema"].dump()), json_schema));
  }
  const Json& scenario = saved.contains("scenario") ? saved["scenario"] : saved;
  if (!scenario.is_object()) {
    throw BadInput("its \"scenario\" must be an object of options");
  }
  std::vector<ScenarioEntry> entries;
  for (const auto& [key, value] : scenario.items()) {
    entries.push_back(
        {key, value.is_array() ? texts_of(value, key) : std::vector{text_of(value, key)}});
  }
  return entries;
}

}  // namespace

toml::table parse_toml(std::string_view text, TomlSections sections, const std::string& name,
                       Notes& notes) {
  try {
    return toml::parse(guarded_toml(text, sections, name, notes));
  } catch (const toml::parse_error& problem) {
    throw BadInput(
        fmt::format("line {}: {}; write key = value, with text and fractions in double quotes and "
                    "a point in decimals",
                    problem.source().begin.line, one_line(problem.description())));
  }
}

ScenarioEntry entry_of(std::string_view key, const toml::node& value) {
  return {std::string(key),
          value.is_array() ? texts_of(*value.as_array(), key) : std::vector{text_of(value, key)}};
}

std::vector<ScenarioEntry> read_scenario(const Source& source, Notes& notes) {
  const Text text = read_text(source, {.per_byte = 5, .per_number = 20}, Tidying::signs);
  try {
    if (trimmed(text.content).empty()) {
      throw BadInput("the file is empty; write lines of key = value");
    }
    return trimmed(text.content).starts_with('{') ? parse_json(text.content)
                                                  : entries_in_toml(text, notes);
  } catch (const BadInput& problem) {
    throw BadInput(text.name + ": " + problem.what());
  }
}

void note_thousands(const Message& place, std::string_view value, Notes& notes) {
  constexpr std::size_t none = std::string_view::npos;
  for (std::size_t zeros = value.find("000", 2); zeros != none;
       zeros = value.find("000", zeros + 1)) {
    const char mark = value[zeros - 1];
    if ((mark != '.' && mark != ',') ||
        value.substr(zeros + 3).find_first_of("0123456789eE") == 0) {
      continue;
    }
    const std::size_t start = value.find_last_not_of("0123456789", zeros - 2) + 1;
    const std::string_view whole = value.substr(start, zeros - 1 - start);
    if (is_digits(whole) && whole.size() <= 3 && whole[0] != '0' &&
        (start == 0 || value[start - 1] != '.')) {
      notes.push_back(
          place + fmt::format(": {0}{1}000 is read as {0}{2}; for thousands write {0}000 or {0}e3.",
                              whole, mark, mark == ',' ? " and 0" : ""));
      return;
    }
  }
}

}  // namespace cachechain
