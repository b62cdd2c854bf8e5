#include "study/options/option_values.hpp"

#include "base/text.hpp"
#include "formats/output/json.hpp"
#include "formats/scenario_file.hpp"

namespace cachechain {
namespace {

Json json_of_item(const OptionValues::Item& item) {
  return std::visit([](const auto& value) { return Json(value); }, item);
}

}  // namespace

OptionValues::Value& OptionValues::operator[](const std::string& name) {
  const auto found = std::ranges::find(entries_, name, &Entry::first);
  return found != entries_.end() ? found->second : entries_.emplace_back(name, Value()).second;
}

void OptionValues::update(OptionValues others) {
  for (auto& [name, value] : others.entries_) {
    (*this)[name] = std::move(value);
  }
}

const OptionValues::Item* OptionValues::item(const std::string& name) const {
  const auto found = std::ranges::find(entries_, name, &Entry::first);
  return found != entries_.end() ? std::get_if<Item>(&found->second) : nullptr;
}

double OptionValues::number(const std::string& name) const {
  if (const auto* integer = std::get_if<std::uint64_t>(item(name))) {
    return *integer;
  }
  const auto* real = std::get_if<double>(item(name));
  return real != nullptr ? *real : 0;
}

OptionValues::Item item_of(const Number& number) {
  if (number.text().find('/') == std::string::npos && Number(number.value()) == number) {
    return number.value();
  }
  return number.text();
}

OptionValues::Value one_or_each(OptionValues::Items items) {
  items = one_if_alike(std::move(items));
  return items.size() == 1 ? OptionValues::Value(items.front()) : items;
}

OptionValues::Items items_of(const OptionValues::Value& value) {
  const auto* one = std::get_if<OptionValues::Item>(&value);
  return one != nullptr ? OptionValues::Items{*one} : std::get<OptionValues::Items>(value);
}

std::string shown_value(const OptionValues::Value& value) {
  const Json json = json_of(value);
  return json.is_string() ? json.get<std::string>() : json_line(json);
}

Json json_of(const OptionValues::Value& value) {
  if (const auto* one = std::get_if<OptionValues::Item>(&value)) {
    return json_of_item(*one);
  }
  Json list = Json::array();
  std::ranges::transform(items_of(value), std::back_inserter(list), json_of_item);
  return list;
}

// An object that grows copies its members, and those may hold millions of numbers. So here and
// below all are named before any is filled.
Json json_of(const OptionValues& scenario) {
  Json json = Json::object();
  for (const auto& [name, value] : scenario) {
    json[name] = nullptr;
  }
  for (const auto& [name, value] : scenario) {
    json[name] = json_of(value);
  }
  return json;
}

Json result_json(const OptionValues& scenario, Json body) {
  Json result{{"schema", json_schema}, {"scenario", nullptr}};
  for (const auto& member : body.items()) {
    result[member.key()] = nullptr;
  }
  for (auto member = body.begin(); member != body.end(); ++member) {
    result[member.key()] = std::move(*member);
  }
  result["scenario"] = json_of(scenario);
  return result;
}

}  // namespace cachechain
