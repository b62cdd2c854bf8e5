#pragma once

#include <string>
#include <vector>

#include "cachechain/models/demand.hpp"
#include "src/tables/text_table.hpp"
#include "src/tables/totals.hpp"

namespace cachechain {

/// Gathers a table's weights, in little more memory than their text takes.
class WeightList {
 public:
  /// `has_total` is what the user has said about a weight that equals the sum of the others.
  WeightList(TextTable& table, std::optional<bool> has_total)
      : table_(table), has_total_(has_total) {}

  /// `label` is none where the table has no labels.
  void add(const Record& row, std::size_t column, std::optional<std::string_view> label);
  /// The size of the content that was added last. A faulty one is refused by `finish`, unless its
  /// row is a total.
  void add_size(const Record& row, std::size_t column);
  /// Takes off a total, and asks about a row that may be one.
  void drop_total();
  /// Refuses a label that comes twice in that column.
  void require_distinct(std::size_t column);

  /// Whether the labels are the contents' numbers or letters, in any order.
  bool is_numbered() const;
  /// The same, where that is no chance: they are in order, or many.
  bool is_surely_numbered() const;
  double largest() const { return largest_.weight.value(); }
  /// In the labels' order if they are numbered. Notes what was read from `place`.
  Demand finish(const std::string& place);

 private:
  struct Entry {
    /// Without its cells.
    Record row;
    std::optional<std::string_view> label;
    Number weight;
    /// Its place among the weights, and where its text starts in `list_`.
    std::size_t place = 0;
    std::size_t offset = 0;
  };

  void check_sizes() const;
  RoundedSum sum_without(const Entry& entry) const;
  const Entry* find_total();
  bool is_named_total(const Entry& entry, bool is_last);
  bool is_unlabelled_total(const Entry& last);
  void ask_about_sum(const Entry& entry);
  void note_sum(const Entry& last);

  TextTable& table_;
  std::optional<bool> has_total_;
  /// The weights, each with a comma after it.
  std::string list_;
  std::size_t size_ = 0;
  RoundedSum sum_;
  /// The last of the largest weights, which is the only one that can be the total.
  Entry largest_;
  double second_largest_ = 0;
  std::vector<std::size_t> label_hashes_;
  /// What each label says as a number or letter.
  std::vector<std::uint32_t> places_;
  std::vector<Bytes> sizes_;
  /// The first two rows whose size is no integer from 1 up, since one may be a total.
  std::vector<Entry> without_size_;
  Entry first_;
  Entry second_;
  Entry last_;
};

}  // namespace cachechain
