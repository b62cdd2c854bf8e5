#include "study/options/settings.hpp"

#include <fmt/format.h>

#include "base/units.hpp"
#include "cachechain/base/number.hpp"
#include "formats/scenario_file.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {

void Settings::set(const Option& option, std::vector<std::string> values,
                   const std::filesystem::path& file) {
  entries_.erase(option.rival);
  entries_[option.name] = {std::move(values), file, option.may_be_thousands()};
}

void Settings::set(const std::string& name, std::string value) {
  entries_[name] = {.values = {std::move(value)}};
}

std::vector<std::string> Settings::names() const {
  std::vector<std::string> names;
  names.reserve(entries_.size());
  for (const auto& [name, entry] : entries_) {
    names.push_back(name);
  }
  return names;
}

std::string Settings::text(const std::string& name, const std::string& otherwise) const {
  const auto found = entries_.find(name);
  return found == entries_.end() ? otherwise : joined(found->second.values, ",");
}

std::vector<std::string> Settings::all(const std::string& name) const {
  return has(name) ? entries_.at(name).values : std::vector<std::string>();
}

std::filesystem::path Settings::file_of(const std::string& name) const {
  return has(name) ? entries_.at(name).file : std::filesystem::path();
}

std::filesystem::path Settings::path(const std::string& name) const {
  if (text(name).empty()) {
    refuse(name, "give the name of a file");
  }
  if (text(name) == "<" + name + ">" && !files_->holds(text(name))) {
    refuse(name,
           "a saved result does not include data that was passed in memory; give the data again");
  }
  return file_of(name).parent_path() / text(name);
}

std::vector<std::filesystem::path> Settings::paths(const std::string& name) const {
  if (all(name).size() < 2) {
    return {path(name)};
  }
  std::vector<std::filesystem::path> files;
  for (const std::string& value : all(name)) {
    files.push_back(file_of(name).parent_path() / value);
  }
  return files;
}

Policy Settings::policy(const std::string& name) const {
  const std::optional<Policy> own = rule_named(name, rules_);
  try {
    return own ? *own : policy_named(name);
  } catch (const BadInput& problem) {
    const bool may_be_rule = !file_of("policy").empty() && name.find(':') == std::string::npos;
    throw BadInput(
        problem.message() +
        (may_be_rule
             ? ". A saved result has only the name of a rule of your own; give the rule again"
             : ""));
  }
}

Notes Settings::notes() const {
  Notes notes = notes_;
  for (const auto& [name, entry] : entries_) {
    if (entry.may_be_thousands) {
      note_thousands(Message::Culprit{name}, text(name), notes);
    }
  }
  return notes;
}

bool Settings::flag(const std::string& name) const { return choice(name, {"false", "true"}) == 1; }

std::optional<double> Settings::number(const std::string& name) const {
  return has(name) ? std::optional(parsed(name, Number::parse).value()) : std::nullopt;
}

std::optional<std::uint64_t> Settings::count(const std::string& name, std::uint64_t least,
                                             std::uint64_t most) const {
  if (!has(name)) {
    return std::nullopt;
  }
  return parsed(name, [&](const std::string& value) { return parse_count(value, least, most); });
}

std::size_t Settings::choice(const std::string& name,
                             const std::vector<std::string>& choices) const {
  return parsed(
      name, [&](const std::string& value) { return choose("value", value, choices); },
      choices.front());
}

Message Settings::complaint(const std::string& name, const Message& cause) const {
  const std::string file = file_of(name).string();
  return !file.empty() ? format_message("{}: {}: {}", file, name, cause)
                       : Message::Culprit{name} + Message(": ") + cause;
}

void Settings::refuse(const std::string& name, const Message& cause) const {
  throw BadInput(complaint(name, cause));
}

double parse_bytes(const std::string& text) {
  const std::optional<Number> with_unit = bytes_with_unit(text);
  const double amount = with_unit ? with_unit->value() : Number::parse(text).value();
  if (!(amount > 0)) {
    throw BadInput(in_quotes(text) + " is not an amount of memory; write it like 512MB or 2GB");
  }
  return amount;
}

}  // namespace cachechain
