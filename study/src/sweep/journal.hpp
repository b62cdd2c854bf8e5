#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>

#include "src/sweep/sweep_plan.hpp"

namespace cachechain {

/// A sweep's finished entries in the order of the points, wherever they are kept.
struct Entries {
  using VisitLine = std::function<void(const std::string& line)>;

  std::uint64_t size = 0;
  std::function<void(const VisitLine&)> for_each_line;

  void for_each(const std::function<void(const Entry&)>& visit) const;
};

/// A sweep's finished entries, one JSON line each after a first line that names the sweep. They
/// come in any order. Where each one stands is kept in a temporary file, so memory does not grow.
class Journal {
 public:
  /// Goes on with the file if there is one. Refuses one that is in use, or has another sweep's
  /// rows.
  /// An empty path makes a temporary one.
  Journal(std::filesystem::path path, const SweepPlan& plan);
  /// Removes a file without entries.
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// The number of entries in the plan's shard.
  std::uint64_t size() const { return size_; }
  /// Whether there is any entry, of this shard or another.
  bool has_entries() const { return has_entries_; }
  bool has(std::uint64_t point) const { return place_of(point).length > 0; }
  /// Throws NoAnswer if the disk is full.
  void add(const Entry& entry);
  /// A view that reads the entries from the file as they are visited.
  Entries entries() const;
  /// A copy in memory, which may outlive the journal.
  Entries copy_of_entries() const;
  void remove();

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
  struct Place {
    std::uint64_t offset = 0;
    std::uint64_t length = 0;
  };

  void lock();
  void read_lines(const Entries::VisitLine& visit) const;
  void read_existing(const Json& heading);
  Place place_of(std::uint64_t point) const;
  void note_place(std::uint64_t point, std::uint64_t length);

  std::filesystem::path path_;
  const SweepPlan& plan_;
  File file_;
  File index_;
  std::uint64_t end_ = 0;
  std::uint64_t size_ = 0;
  bool has_entries_ = false;
};

}  // namespace cachechain
