#pragma once

#include "formats/trace_file.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// What one pass shows of a trace, without any cache.
struct TraceSurvey {
  std::uint64_t requests = 0;
  std::size_t distinct = 0;
  /// The room that all the contents take, each at its largest. None without sizes.
  std::optional<double> total_size;
  /// The mean size of the content that a byte belongs to, among the requested bytes or among those
  /// of `total_size`, whichever is greater.
  double typical_size = 0;
  /// From the first row to the last, in the trace's unit. None without times.
  std::optional<double> span;
  bool has_whole_times = true;
};

/// The trace that a replay is about, from files or from memory, for one pass or for many.
class TraceInput {
 public:
  using Take = std::function<void(const RequestBatch&)>;

  /// With `is_read_often`, the requests of a file are kept in memory while they take at most a
  /// quarter of what the work may have. A longer trace is read again for each pass.
  TraceInput(const Invocation& invocation, bool is_read_often);

  /// Reads the trace as these settings say, and returns how many distinct ids it has.
  std::size_t pass(const Settings& settings, const Take& take);
  /// A pass of its own, before any others. A pipe's bytes are kept for those.
  const TraceSurvey& survey(const Settings& settings);

  /// From now on, reads the sizes and the times even if no option needs them, and keeps a pipe's
  /// bytes for later passes. A pass then throws BadInput if the trace lacks such a column.
  void want_columns(bool sizes, bool times);

  /// Whether a pass with these settings gives sizes.
  bool has_sizes(const Settings& settings) const;

  /// How the trace was read.
  const Notes& notes() const { return notes_; }
  /// As a result names the trace: one path, or a list of them.
  OptionValues::Value recorded(const Settings& settings) const;
  /// As a sentence names it.
  std::string short_names(const Settings& settings) const;

 private:
  bool is_in_memory() const { return invocation_.given->trace.index() > 0; }
  TraceOptions options_of(const Settings& settings) const;
  /// Passes with the same key give the same requests.
  std::string key_of(const Settings& settings) const;
  std::unique_ptr<TraceSource> open(const Settings& settings, Notes& notes) const;

  const Invocation& invocation_;
  bool is_read_often_;
  bool keeps_pipes_ = is_read_often_;
  bool wants_sizes_ = false;
  bool wants_times_ = false;
  /// A model keeps times in seconds, so their unit always matters.
  bool is_for_model_ = false;
  Notes notes_;

  /// Empty while nothing is kept.
  std::string kept_key_;
  std::vector<RequestColumns> kept_;
  std::size_t kept_distinct_ = 0;
  std::string surveyed_key_;
  TraceSurvey survey_;
};

}  // namespace cachechain
