#pragma once

#include <any>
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
  /// From now on, reading `path` gives these bytes.
  void hold(const std::filesystem::path& path, std::string bytes,
            std::optional<TableOptions> dialect = {});
  bool holds(const std::filesystem::path& path) const;
  /// The dialect that came with held bytes.
  std::optional<TableOptions> dialect_of(const std::filesystem::path& path) const;
  /// For a file that is read only once.
  Source streamed(const std::filesystem::path& path) const;
  /// A pipe's bytes are kept, since they cannot be had again.
  Source source(const std::filesystem::path& path);

  /// What `reader` gives or throws for the file. The result is remembered by the path and by `how`,
  /// which must have all the options that the reader depends on.
  std::any read(const std::filesystem::path& path, const OptionValues& how, Notes& notes,
                const std::function<std::any(const Source&, Notes&)>& reader);

  /// Remembers a value that is slow to build from an option's text, such as a large Zipf law.
  RecentValues& made() { return made_; }

  /// Keeps the command's outputs from replacing its inputs.
  UsedFiles& used() { return used_; }

  /// The notes of every reading so far.
  Notes notes() const;

 private:
  mutable std::recursive_mutex mutex_;
  std::map<std::filesystem::path, Source> held_;
  std::map<std::filesystem::path, std::optional<TableOptions>> dialects_;
  /// A sweep over thousands of files must not hold them all.
  RecentValues readings_{32};
  Notes notes_;
  RecentValues made_{1};
  UsedFiles used_;
};

}  // namespace cachechain
