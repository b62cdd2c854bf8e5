#include "cli/src/input/trace_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/line_source.hpp"
#include "cli/src/input/text_file.hpp"
#include "cli/src/input/trace_columns.hpp"
#include "models/src/memory_limit.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

using Take = std::function<void(std::span<const Content>)>;

/// Numbers 64-bit keys in order of first appearance, a batch at a time so that the table's cache
/// misses overlap.
class IdNumbering {
 public:
  explicit IdNumbering(const Take& take) : take_(take) {}

  std::size_t distinct() const { return distinct_; }

  void add(std::uint64_t id) {
    __builtin_prefetch(&table_[home_of(id)]);
    waiting_[count_++] = id;
    if (count_ == waiting_.size()) {
      number_waiting();
    }
  }

  void finish() {
    number_waiting();
    take_(numbered_);
    numbered_.clear();
  }

 private:
  struct [[gnu::packed]] Entry {
    std::uint64_t id = 0;
    /// Plus one, so that 0 is an empty place.
    Content number = 0;
  };

  std::size_t home_of(std::uint64_t id) const {
    return ((id ^ id >> 32) * 0x9E3779B97F4A7C15) >> shift_;
  }

  Entry& entry_for(std::uint64_t id) {
    std::size_t at = home_of(id);
    while (table_[at].number != 0 && table_[at].id != id) {
      at = (at + 1) & (table_.size() - 1);
    }
    return table_[at];
  }

  void number_waiting() {
    if (2 * (distinct_ + count_) > table_.size()) {
      require_memory(distinct_ > 1'000'000'000 ? HUGE_VAL : 3.0 * sizeof(Entry) * table_.size(),
                     fmt::format("a trace of more than {} distinct ids", grouped(distinct_)),
                     "replay a part of it");
      --shift_;
      for (const Entry& entry : std::exchange(table_, std::vector<Entry>(2 * table_.size()))) {
        if (entry.number != 0) {
          entry_for(entry.id) = entry;
        }
      }
    }
    for (const std::uint64_t id : std::span(waiting_).first(std::exchange(count_, 0))) {
      Entry& entry = entry_for(id);
      if (entry.number == 0) {
        entry = {id, static_cast<Content>(++distinct_)};
      }
      numbered_.push_back(entry.number - 1);
    }
    if (numbered_.size() >= 16384) {
      take_(numbered_);
      numbered_.clear();
    }
  }

  const Take& take_;
  int shift_ = 64 - 10;
  std::vector<Entry> table_ = std::vector<Entry>(1 << 10);
  std::size_t distinct_ = 0;
  std::array<std::uint64_t, 128> waiting_{};
  std::size_t count_ = 0;
  std::vector<Content> numbered_;
};

/// Gives each distinct text a distinct 64-bit key.
class TextKeys {
 public:
  std::uint64_t operator()(std::string_view id) {
    // Digits behind a leading 1, so that 010, 10 and 8 stay apart. Most ids need no more than this.
    if (id.size() <= 18 && std::ranges::all_of(id, [](char c) { return c >= '0' && c <= '9'; })) {
      return std::accumulate(id.begin(), id.end(), std::uint64_t{1},
                             [](std::uint64_t key, char c) { return 10 * key + (c - '0'); });
    }
    const auto [entry, fresh] =
        others_.try_emplace(std::string(id), std::uint64_t{1} << 63 | others_.size());
    bytes_ += fresh ? 100 + id.size() : 0;
    if (fresh && bytes_ > memory_limit()) {
      require_memory(bytes_,
                     fmt::format("a trace of more than {} distinct ids", grouped(others_.size())),
                     "replay a part of it");
    }
    return entry->second;
  }

 private:
  std::unordered_map<std::string, std::uint64_t> others_;
  double bytes_ = 0;
};

void read_records(ByteSource& source, std::string bytes, IdNumbering& ids, TraceSummary& summary) {
  constexpr std::size_t record = 24;
  std::uint64_t records = 0;
  std::uint64_t empty = 0;
  do {
    const std::size_t whole = bytes.size() / record;
    for (std::size_t r = 0; r < whole; ++r) {
      std::uint64_t id = 0;
      std::uint32_t size = 0;
      std::memcpy(&id, &bytes[r * record + 4], sizeof id);
      std::memcpy(&size, &bytes[r * record + 12], sizeof size);
      if (size != 0) {
        ids.add(id);
      } else {
        ++empty;
      }
    }
    records += whole;
    bytes.erase(0, whole * record);
  } while (source.read_more(bytes));
  if (!bytes.empty()) {
    throw BadInput(
        fmt::format("{} is truncated: record {}, at byte {}, has only {} of its 24 bytes",
                    source.name(), records + 1, records * record, bytes.size()));
  }
  if (empty > 0) {
    summary.notes.push_back(fmt::format("Passed over {} record(s) of size 0.", grouped(empty)));
  }
}

void read_lines(ByteSource& source, std::string start, const TraceLayout& layout, IdNumbering& ids,
                TraceSummary& summary) {
  LineSource lines(source, std::move(start));
  std::vector<std::pair<std::size_t, std::string>> opening;
  for (std::optional<Line> line; opening.size() < 100 && (line = lines.next());) {
    opening.emplace_back(line->number, line->text);
  }
  std::vector<Line> sample(opening.size());
  std::ranges::transform(opening, sample.begin(), [](const auto& line) {
    return Line{line.first, line.second};
  });
  if (sample.empty()) {
    return;
  }
  const TraceColumns columns(sample, layout, source.name(), summary.notes);
  TextKeys keys;
  std::string cell;
  for (const Line& line : std::span(sample).subspan(columns.first_data())) {
    ids.add(keys(columns.id_in(line, cell)));
  }
  while (const std::optional<Line> line = lines.next()) {
    ids.add(keys(columns.id_in(*line, cell)));
  }
}

// Sizes and times have zero bytes, which text has only as UTF-16, and then among printable ones.
bool looks_binary(const std::filesystem::path& path, std::string_view start) {
  const auto is_control = [](unsigned char c) { return c > 0 && c < '\t'; };
  const bool has_mark = start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF");
  const bool zero_run = start.find(std::string_view("\0\0\0", 3)) != std::string_view::npos;
  const bool wide_text = wide_encoding(start) != nullptr && !zero_run &&
                         (has_mark || std::ranges::none_of(start, is_control));
  return lower_case(path.filename().string()).find("oraclegeneral") != std::string::npos ||
         (start.find('\0') != std::string_view::npos && !wide_text);
}

}  // namespace

TraceFormat trace_format_named(const std::string& name) {
  return static_cast<TraceFormat>(choose("trace format", lower_case(name) == "txt" ? "text" : name,
                                         {"auto", "text", "csv", "oraclegeneral"}));
}

TraceSummary read_trace(const std::filesystem::path& path, const TraceLayout& layout,
                        const Take& take) {
  ByteSource source(path);
  std::string start;
  source.read_more(start);
  IdNumbering ids(take);
  TraceSummary summary;
  if (layout.format == TraceFormat::oracle_general ||
      (layout.format == TraceFormat::automatic && !layout.id_column && looks_binary(path, start))) {
    read_records(source, std::move(start), ids, summary);
  } else {
    read_lines(source, std::move(start), layout, ids, summary);
  }
  ids.finish();
  summary.distinct = ids.distinct();
  if (summary.distinct == 0) {
    throw BadInput(source.name() + " holds no requests");
  }
  return summary;
}

}  // namespace cachechain
