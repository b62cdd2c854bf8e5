#pragma once

#include <any>
#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "formats/source.hpp"

namespace cachechain {

/// What one command has read, so that its points and alternatives read each input once.
class InputFiles {
 public:
  /// A pipe's bytes are kept, since they cannot be had again.
  Source source(const std::filesystem::path& path);

  /// What `reader(source, notes)` gives or throws. `how` spells all the options that it depends on.
  template <class Reader>
  auto read(const std::filesystem::path& path, const std::string& how, Notes& notes,
            Reader reader) {
    return std::any_cast<decltype(reader(Source(), notes))>(recall(path, how, notes, reader));
  }

  /// The notes of every reading so far.
  Notes notes() const;

 private:
  struct Reading {
    std::filesystem::path path;
    std::string how;
    std::any value;
    std::exception_ptr failure;
    Notes notes;
  };

  std::any recall(const std::filesystem::path& path, const std::string& how, Notes& notes,
                  const std::function<std::any(const Source&, Notes&)>& reader);

  mutable std::recursive_mutex mutex_;
  std::map<std::filesystem::path, Source> pipes_;
  std::deque<Reading> readings_;
  Notes notes_;
};

}  // namespace cachechain
