#pragma once

#include <any>
#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "base/recent_values.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"
#include "formats/used_files.hpp"
#include "study/options/option_values.hpp"

namespace cachechain {

/// What one command has read, so that its points and alternatives read each input once.
class InputFiles {
 public:
  /// These bytes stand for the file from now on.
  void hold(const std::filesystem::path& path, std::string bytes,
            std::optional<TableOptions> dialect = {});
  bool holds(const std::filesystem::path& path) const;
  /// The dialect that came with held bytes.
  std::optional<TableOptions> dialect_of(const std::filesystem::path& path) const;
  /// For a file that is read only once.
  Source streamed(const std::filesystem::path& path) const;
  /// A pipe's bytes are kept, since they cannot be had again.
  Source source(const std::filesystem::path& path);

  /// What `reader(source, notes)` gives or throws. `how` has all the options that it depends on.
  template <class Reader>
  auto read(const std::filesystem::path& path, const OptionValues& how, Notes& notes,
            Reader reader) {
    return std::any_cast<decltype(reader(Source(), notes))>(recall(path, how, notes, reader));
  }

  /// For what takes long to make from a text that is no file's name.
  RecentValues& made() { return made_; }

  /// Keeps the command's outputs from replacing its inputs.
  UsedFiles& used() { return used_; }

  /// The notes of every reading so far.
  Notes notes() const;

 private:
  struct Reading {
    std::filesystem::path path;
    OptionValues how;
    std::any value;
    std::exception_ptr failure;
    Notes notes;
  };

  std::any recall(const std::filesystem::path& path, const OptionValues& how, Notes& notes,
                  const std::function<std::any(const Source&, Notes&)>& reader);

  mutable std::recursive_mutex mutex_;
  std::map<std::filesystem::path, Source> held_;
  std::map<std::filesystem::path, std::optional<TableOptions>> dialects_;
  std::deque<Reading> readings_;
  Notes notes_;
  RecentValues made_{1};
  UsedFiles used_;
};

}  // namespace cachechain
