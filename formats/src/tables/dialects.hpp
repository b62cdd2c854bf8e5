#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "src/tables/text_table.hpp"

namespace cachechain {

/// Tries a text in every dialect that it could have, and goes on only if one reading is left.
class Dialects {
 public:
  /// `shape` says what such a file holds, for the complaint that this one does not.
  Dialects(const Text& text, const TableOptions& options, const TableRules& rules,
           std::string shape);

  /// Returns what `read` makes of the likeliest dialect that fits. Equally likely dialects are
  /// refused, unless `same` finds their values alike.
  template <class Read, class Same = std::equal_to<>>
  auto decide(Read read, Same same = {}) {
    std::vector<decltype(read(std::declval<TextTable&>()))> values;
    const std::size_t chosen =
        choose([&](TextTable& table) { values.push_back(read(table)); },
               [&](std::size_t a, std::size_t b) { return same(values[a], values[b]); });
    return std::move(values[chosen]);
  }

  /// The reading that was decided on.
  TextTable& table() { return *chosen_; }
  /// Adds that reading's notes, and one more if another reading was nearly as likely.
  void report(Notes& notes) const;

 private:
  using Read = std::function<void(TextTable&)>;

  /// `any_mark` is a fit in which no number had a point or comma.
  enum class Fit { no, other_mark, this_mark, any_mark };

  struct Reading {
    TextTable table;
    /// Its place among the values; none if it has a fault instead.
    std::optional<std::size_t> value;
    std::exception_ptr fault;
  };

  std::size_t choose(const Read& read, const std::function<bool(std::size_t, std::size_t)>& same);
  void try_marks(const Layout& layout, const Read& read);
  Fit try_dialect(const Layout& layout, char decimal, const Read& read);

  const Text& text_;
  const TableOptions& options_;
  const TableRules& rules_;
  std::string shape_;
  /// The separators still in question, the likeliest first.
  std::vector<Layout> layouts_;
  std::deque<Reading> readings_;
  std::size_t values_ = 0;
  /// Why the text does not fit the likeliest separator.
  Message misfit_;
  TextTable* chosen_ = nullptr;
  const TextTable* runner_up_ = nullptr;
};

/// Decides on the text's dialect, adds the notes on that reading, and returns its value.
template <class Read, class Same = std::equal_to<>>
auto read_table(const Text& text, const TableOptions& options, const TableRules& rules,
                std::string shape, Notes& notes, Read read, Same same = {}) {
  Dialects dialects(text, options, rules, std::move(shape));
  auto value = dialects.decide(read, same);
  dialects.report(notes);
  return value;
}

/// The layouts under the separators that a text could have, the likeliest first.
std::vector<Layout> likely_layouts(const Text& text, const TableOptions& options,
                                   const TableRules& rules);

}  // namespace cachechain
