#pragma once

#include "src/tables/text_table.hpp"
#include "src/tables/vocabulary.hpp"
#include "src/trace/trace_events.hpp"

namespace cachechain {

constexpr Vocabulary id_words(
    "id ids obj_id object_id objid object key content content_id url item item_id page lba lbn "
    "request requests");
/// These head the ids if no heading is one of `id_words`.
constexpr Vocabulary path_words("path uri cs_uri cs_uri_stem request_uri");

constexpr std::uint64_t most_repeats = 1'000'000'000;

/// The columns of a trace in any text format.
struct TraceHeadings {
  /// Empty for a column without a heading.
  std::vector<std::string> names;
  /// Finds the column that an option names, or refuses.
  std::function<std::size_t(const std::string& name, const Remedy& option)> find;
  /// The column whose number is 1.
  std::size_t first_numbered = 0;

  std::vector<std::size_t> among(const Vocabulary& words) const;
  /// As "column 'size'" or "column 7".
  std::string name_of(std::size_t column) const;
  /// The first few headings, for a refusal.
  std::string listed() const;
};

/// The note on the columns of sizes, times and operations that no option asks for. It is empty if
/// there are none.
Message note_on_unused(const TraceHeadings& headings, const TraceOptions& options);

/// For ids that were found by their heading. If those are paths, this refuses a trace that has
/// their queries in another column, and gives a note on one that has their hosts there.
Message check_path_as_id(const TraceHeadings& headings, std::size_t column, const Text& text);

/// What a note calls the things that were read.
inline std::string noun_for_rows(const TraceOptions& options) {
  return options.operations.is_used() ? "operation" : "request";
}

/// The first note on a text, by which the user can notice a misreading. `source` names the columns
/// of the ids, and a zero byte stands between the parts of `first_id`.
std::string summary_of(std::uint64_t requests, const std::string& source, std::string first_id,
                       const TraceOptions& options);

/// Reads what a row of text has beside its id: a size, a time, an operation, a time to live and a
/// range of bytes.
class RowFields {
 public:
  /// Refuses a trace that lacks a column which is needed. The text gives refusals their places.
  RowFields(const Text& text, TraceHeadings headings, const TraceOptions& options,
            TraceEvents& events);

  /// Fills in `event`, or says why the row is passed over. Throws Misfit for a cell that does not
  /// fit its column, and BadInput for a time out of order or an unknown operation.
  std::optional<std::string_view> read(const Record& row, TraceRow& event);

  /// Says which columns were read, and which were not.
  Notes notes() const;

 private:
  std::optional<std::size_t> column_for(const OptionalColumn& wanted, const Vocabulary& words,
                                        const std::string& what, const Remedy& option) const;
  void find_times();

  std::uint64_t integer_at(const Record& row, std::size_t column, std::string_view what) const;
  Timestamp timestamp_of(const Record& row);
  double ttl_of(const Record& row) const;
  void read_range(const Record& row, TraceRow& event) const;
  [[noreturn]] void misfit(const Record& row, std::size_t column, std::string_view what) const;

  const Text& text_;
  TraceHeadings headings_;
  const TraceOptions& options_;
  TraceEvents& events_;
  char decimal_ = options_.table.decimal.value_or('.');
  std::optional<std::size_t> size_;
  std::optional<std::size_t> time_;
  /// If the day has a column of its own.
  std::optional<std::size_t> day_;
  std::optional<std::size_t> operation_;
  std::optional<std::size_t> ttl_;
  std::optional<std::size_t> offset_;
  std::optional<std::size_t> length_;
  std::string day_and_time_;
};

/// Throws the problem again with the way to pass over its line, unless that has been asked for.
void refuse_bad_line(const Misfit& problem, const TraceOptions& options);

}  // namespace cachechain
