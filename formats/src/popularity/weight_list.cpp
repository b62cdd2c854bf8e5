#include "src/popularity/weight_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <set>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

constexpr std::uint32_t no_place = UINT32_MAX;

std::uint32_t place_named(std::string_view label) {
  std::uint32_t place = no_place;
  if (is_digits(label)) {
    std::from_chars(std::to_address(label.begin()), std::to_address(label.end()), place);
  } else if (label.size() == 1 && std::isalpha(static_cast<unsigned char>(label[0])) != 0) {
    place = lower_case(label)[0] - 'a';
  }
  return place;
}

bool is_whole_multiple(double sum, double value) {
  return std::abs(std::remainder(sum, value)) <= 1e-9 * value;
}

}  // namespace

void WeightList::add(const Record& row, std::size_t column, std::optional<std::string_view> label) {
  Number weight = table_.number(row, column);
  if (weight.value() < 0) {
    table_.misfit(row, fmt::format("the weight {} is negative; give 0 or more", weight.text()));
  }
  if (!has_total_ && size_ > 2 && last_.label && 2 * last_.weight.value() > 0.98 * sum_.value() &&
      2 * last_.weight.value() < 1.02 * sum_.value() && is_total_label(*last_.label)) {
    table_.refuse(
        last_.row,
        in_quotes(last_.row.text) +
            " is a total, but rows follow it; remove it and any other rows that are not contents");
  }
  if (size_++ == 0) {
    list_.reserve(table_.text().content.size() + 1);
  }
  const std::size_t offset = list_.size();
  list_.append(weight.text()).push_back(',');
  sum_.add(weight);
  second_largest_ = std::max(second_largest_, std::min(largest(), weight.value()));
  if (label) {
    label_hashes_.push_back(std::hash<std::string_view>()(*label));
    places_.push_back(place_named(*label));
  }
  last_ = {{row.line, row.text}, label, std::move(weight), size_ - 1, offset};
  if (last_.weight.value() >= largest()) {
    largest_ = last_;
  }
  if (size_ <= 2) {
    (size_ == 1 ? first_ : second_) = last_;
  }
}

void WeightList::add_size(const Record& row, std::size_t column) {
  sizes_.push_back({row[column].empty() ? 0 : table_.count(row, column, most_bytes)});
  if (sizes_.back().count == 0 && without_size_.size() < 2) {
    without_size_.push_back(last_);
  }
}

void WeightList::check_sizes() const {
  if (!without_size_.empty()) {
    table_.refuse(without_size_.front().row,
                  "the size is missing or 0; a size is an integer of 1 or more");
  }
}

void WeightList::note_sum(const Entry& last) {
  table_.note(fmt::format(
      "the last weight, on line {}, is the sum of the others; remove it if it is a total.",
      last.row.line));
}

RoundedSum WeightList::sum_without(const Entry& entry) const {
  RoundedSum others = sum_;
  others.take_back(entry.weight);
  return others;
}

// Small or doubling weights, as in 1, 2, 3, 6 or 1, 1, 2, 4, often end in their sum by chance.
bool WeightList::is_unlabelled_total(const Entry& last) {
  const double value = last.weight.value();
  if (size_ < 3 || !(std::abs(value - sum_without(last).value()) <= 1e-9 * value)) {
    return false;
  }
  if (is_telling_sum(value) && size_ > 3 && 2 * second_largest_ != value) {
    return true;
  }
  note_sum(last);
  return false;
}

bool WeightList::is_named_total(const Entry& entry, bool is_last) {
  const RoundedSum others = sum_without(entry);
  const double value = entry.weight.value();
  const bool is_named = is_total_label(*entry.label) || (is_last && entry.label->empty());
  if (others.agrees_with(entry.weight)) {
    return is_named || (is_last && could_label_total(*entry.label) && is_telling_sum(value));
  }
  if (is_named && value == largest() && value > others.value() / 3) {
    table_.refuse(entry.row,
                  format_message("{} looks like a total, but the other weights sum to {:.10g}; "
                                 "remove it and any subtotals, or add {}",
                                 in_quotes(entry.row.text), others.value(), Remedy{"total", "no"}));
  }
  if (is_total_label(*entry.label)) {
    table_.note(fmt::format("{} is not the sum of the others, so it was read as a content.",
                            in_quotes(*entry.label)));
  }
  return false;
}

// No list of words can hold every label of a total, so the sum decides. A last row is always asked
// about, unless it just continues the numbering of the others. Sorting moves a total to the top or
// the middle, but there a sum is common among made-up weights, as in 50, 30, 20 or in weights that
// halve.
void WeightList::ask_about_sum(const Entry& entry) {
  const RoundedSum others = sum_without(entry);
  const double value = entry.weight.value();
  const double times = others.value() / value;
  const bool is_suspect = could_label_total(*entry.label) || is_null_label(*entry.label);
  // Each level of subtotals adds the grand total once more.
  if (is_suspect && times > 1.5 && is_whole_multiple(others.value(), value) &&
      second_largest_ < value) {
    table_.refuse(entry.row, in_quotes(entry.row.text) +
                                 " looks like a total above subtotals; remove them all, or add " +
                                 Remedy{"total", "no"} + " to keep them");
  }
  if (!others.agrees_with(entry.weight) || (size_ < 3 && !could_label_total(*entry.label))) {
    return;
  }
  const bool is_last = entry.place + 1 == size_;
  const bool is_no_chance = is_telling_sum(value) && is_whole_multiple(others.value(), value) &&
                            (value == 1 || std::exp2(std::round(std::log2(value))) != value);
  const bool is_large_count = value > 100 && std::floor(value) == value;
  if (is_numbered() ? is_last && is_no_chance
                    : is_last || is_suspect || (is_no_chance && is_large_count)) {
    table_.refuse(entry.row, question_on_total(entry.row.text));
  }
  if (is_last) {
    note_sum(entry);
  }
}

const WeightList::Entry* WeightList::find_total() {
  if (has_total_ == false || size_ < 2) {
    return nullptr;
  }
  if (has_total_ == true) {
    if (!sum_without(largest_).agrees_with(largest_.weight)) {
      table_.refuse(
          largest_.row,
          "neither this weight, the largest, nor any other is the sum of the rest; leave out " +
              Remedy{"total", "yes"});
    }
    return &largest_;
  }
  if (!last_.label) {
    return is_unlabelled_total(last_) ? &last_ : nullptr;
  }
  if (is_named_total(last_, true)) {
    return &last_;
  }
  if (size_ > 2 && is_named_total(first_, false)) {
    return &first_;
  }
  ask_about_sum(largest_);
  return nullptr;
}

void WeightList::drop_total() {
  const Entry* total = find_total();
  if (total == nullptr) {
    return;
  }
  table_.pass_over("total", total->row);
  sum_.take_back(total->weight);
  list_.erase(total->offset, total->weight.text().size() + 1);
  --size_;
  if (!sizes_.empty()) {
    sizes_.erase(sizes_.begin() + total->place);
    std::erase_if(without_size_, [&](const Entry& entry) { return entry.place == total->place; });
  }
  if (total->label) {
    label_hashes_.erase(label_hashes_.begin() + total->place);
    places_.erase(places_.begin() + total->place);
  }
  if (total->place == 0) {
    first_ = second_;
  }
}

void WeightList::require_distinct(std::size_t column) {
  std::vector<std::size_t> hashes = std::move(label_hashes_);
  std::ranges::sort(hashes);
  // Different labels may share a hash too, and often do where it has 32 bits.
  std::vector<std::size_t> suspects;
  for (std::size_t at = 1; at < hashes.size(); ++at) {
    if (hashes[at] == hashes[at - 1]) {
      suspects.push_back(hashes[at]);
    }
  }
  if (suspects.empty()) {
    return;
  }
  const std::size_t repeats = suspects.size();
  std::set<std::string_view> seen;
  TextTable(table_).for_each_row([&](const Record& row) {
    if (std::ranges::binary_search(suspects, std::hash<std::string_view>()(row[column])) &&
        !seen.insert(row[column]).second) {
      const std::string cause = in_quotes(row[column]) + " appears twice; list each content once";
      // A few repeats are a mistake in a column of labels. Many mean that the dialect is wrong.
      10 * repeats < size_ ? table_.refuse(row, cause) : table_.misfit(row, cause);
    }
  });
}

bool WeightList::is_numbered() const {
  if (places_.empty()) {
    return false;
  }
  const auto [least, most] = std::ranges::minmax(places_);
  if (least > 1 || most - least + std::size_t{1} != size_) {
    return false;
  }
  std::vector<bool> taken(size_);
  std::ranges::for_each(places_,
                        [&, least = least](std::uint32_t place) { taken[place - least] = true; });
  return std::ranges::count(taken, false) == 0;
}

bool WeightList::is_surely_numbered() const {
  return is_numbered() && (size_ >= 10 || std::ranges::is_sorted(places_));
}

Demand WeightList::finish(const std::string& place) {
  check_sizes();
  const bool reorders = is_numbered() && !std::ranges::is_sorted(places_);
  if (reorders) {
    const std::uint32_t least = std::ranges::min(places_);
    std::vector<std::size_t> starts(size_);
    for (std::size_t row = 0, at = 0; row < size_; ++row, at = list_.find(',', at) + 1) {
      starts[places_[row] - least] = at;
    }
    std::string ordered;
    ordered.reserve(list_.size());
    for (const std::size_t start : starts) {
      ordered.append(list_, start, list_.find(',', start) + 1 - start);
    }
    list_ = std::move(ordered);
    const std::vector<Bytes> by_row = sizes_;
    for (std::size_t row = 0; row < by_row.size(); ++row) {
      sizes_[places_[row] - least] = by_row[row];
    }
  }
  places_ = std::vector<std::uint32_t>();
  label_hashes_ = std::vector<std::size_t>();
  list_.pop_back();
  table_.say_what_was_read(fmt::format(
      "{} from {}{}; the first{} {} {:.3g}.", counted(size_, "content"), place,
      reorders ? ", put in the order of their labels" : "", reorders ? " in the file" : "",
      first_.label ? fmt::format("is {}, with", in_quotes(*first_.label)) : "has",
      first_.weight.value() / sum_.value()));
  try {
    return {Popularity::listed(list_), std::move(sizes_)};
  } catch (const Refused&) {
    throw;
  } catch (const BadInput& problem) {
    throw BadInput(table_.text().name + ": " + problem.message());
  }
}

}  // namespace cachechain
