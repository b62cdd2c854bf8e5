#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "cachechain/base/number.hpp"
#include "formats/output/json_fwd.hpp"

namespace cachechain {

/// Options with their values, as a result's "scenario" lists them.
class OptionValues {
 public:
  using Item = std::variant<bool, std::uint64_t, double, std::string>;
  using Items = std::vector<Item>;
  using Value = std::variant<Item, Items>;
  using Entry = std::pair<std::string, Value>;

  OptionValues() = default;
  OptionValues(std::initializer_list<Entry> entries) : entries_(entries) {}

  /// A new option goes to the end.
  Value& operator[](const std::string& name);
  void update(OptionValues others);
  /// Null if the option is not listed, or has a list of values.
  const Item* item(const std::string& name) const;
  /// 0 unless the option has one number.
  double number(const std::string& name) const;

  auto begin() const { return entries_.begin(); }
  auto end() const { return entries_.end(); }

 private:
  std::vector<Entry> entries_;
};

/// A double if that reads back as the same number, and else its text, as "1/3".
OptionValues::Item item_of(const Number& number);
/// One item if all are the same, and else the list.
OptionValues::Value one_or_each(OptionValues::Items items);
OptionValues::Items items_of(const OptionValues::Value& value);
/// A text as it is, and any other value as JSON writes it.
std::string shown_value(const OptionValues::Value& value);

Json json_of(const OptionValues::Value& value);
Json json_of(const OptionValues& scenario);
/// A result: the schema, the scenario, then the members of `body`.
Json result_json(const OptionValues& scenario, Json body);

}  // namespace cachechain
