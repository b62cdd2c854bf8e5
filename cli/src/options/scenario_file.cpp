#include "cli/src/options/scenario_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/text_file.hpp"
#include "cli/src/output/json.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

[[noreturn]] void refuse_value(std::string_view key) {
  throw BadInput(fmt::format(
      "{} must be text, a number, true or false, or a list of those; scenarios have no sections",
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

// toml++ 3.3 has undefined behaviour on letters beyond ASCII wherever it looks for blanks.
bool has_stray_letter(std::string_view line) {
  char quote = 0;
  bool escaped = false;
  for (const char c : line) {
    if (static_cast<unsigned char>(c) >= 0x80 && (quote == 0 || escaped)) {
      return true;
    }
    if (escaped) {
      escaped = c == ' ' || c == '\t';
    } else if (quote != 0) {
      escaped = quote == '"' && c == '\\';
      quote = c == quote ? '\0' : quote;
    } else if (c == '#') {
      break;
    } else if (c == '"' || c == '\'') {
      quote = c;
    }
  }
  return false;
}

std::vector<ScenarioEntry> parse_toml(const std::string& text) {
  std::size_t number = 0;
  for (const std::string& line : split(text, '\n')) {
    ++number;
    if (has_stray_letter(line)) {
      throw BadInput(
          fmt::format("line {}: accents and other signs beyond ASCII belong inside plain double "
                      "quotes, and not after a backslash",
                      number));
    }
    // The parser recurses once for each part of a dotted key, and scenarios have none.
    const std::string_view key = std::string_view(line).substr(0, line.find('='));
    if ((line.starts_with('[') || key.size() < line.size()) && !line.starts_with('#') &&
        std::ranges::count(key, '.') > 64) {
      refuse_value(key);
    }
  }
  std::vector<ScenarioEntry> entries;
  try {
    for (const auto& [name, node] : toml::parse(text)) {
      const std::string key(name.str());
      entries.push_back({key, node.is_array() ? texts_of(*node.as_array(), key)
                                              : std::vector{text_of(node, key)}});
    }
  } catch (const toml::parse_error& problem) {
    throw BadInput(
        fmt::format("line {}: {}; write key = value, with text and fractions in double quotes and "
                    "a point in decimals",
                    problem.source().begin.line, one_line(problem.description())));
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

std::vector<ScenarioEntry> parse_scenario(const std::string& text, const std::string& name) {
  try {
    if (text.find_first_not_of(" \t\n") == std::string::npos) {
      throw BadInput("the file is empty; write lines of key = value");
    }
    return trimmed(text).starts_with('{') ? parse_json(text) : parse_toml(text);
  } catch (const BadInput& problem) {
    throw BadInput(name + ": " + problem.what());
  }
}

std::vector<ScenarioEntry> read_scenario_file(const std::filesystem::path& path) {
  return parse_scenario(read_text_file(path), path.string());
}

}  // namespace cachechain
