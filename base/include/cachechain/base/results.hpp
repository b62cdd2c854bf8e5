#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <optional>
#include "cachechain/base/errors.hpp"

namespace cachechain {

/// A list in its natural order whose items can also be found by their `name`.
template <class Item>
struct Named : std::vector<Item> {
  using std::vector<Item>::vector;
  using std::vector<Item>::operator[];

  const Item* find(std::string_view name) const {
    for (const Item& item : *this) {
      if (item.name == name) {
        return &item;
      }
    }
    return nullptr;
  }

  const Item& operator[](std::string_view name) const {
    if (const Item* item = find(name)) {
      return *item;
    }
    throw BadInput("this result has no '" + std::string(name) + "'");
  }
};

/// Detail beside a result's metrics, such as one row per content.
struct Table {
  using Cell = std::variant<std::monostate, std::int64_t, double, std::string>;

  std::string name;
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
  /// False for detail that comes unasked, which only JSON then shows.
  bool asked_for = true;
};

/// How far a fitted model was from the trace that it was fitted to, for caches like those of an
/// answer.
struct TraceGap {
  /// The largest difference that was seen in a miss ratio. None if the model was not checked.
  std::optional<double> largest;
  /// The model does not describe its trace.
  bool is_large = false;
  /// The same in a few sentences.
  std::string text;
  /// The same for the byte miss ratio alone, if the model has sizes.
  std::optional<double> of_bytes;
  bool is_large_in_bytes = false;

  /// The gap that belongs to a metric.
  std::optional<double> of_metric(std::string_view name) const {
    return name == "byte_miss" ? of_bytes : largest;
  }
};

/// Told in one line how long work is going, up to 20 times a second and by one thread at a time.
/// Whatever it throws stops the work, and reaches the caller.
using Progress = std::function<void(std::string_view)>;

}  // namespace cachechain
