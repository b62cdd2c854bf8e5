#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "base/messages.hpp"
#include "base/task.hpp"

namespace cachechain {

/// Where a reader's bytes come from.
struct Source {
  /// "-" is standard input.
  std::filesystem::path path;
  /// If set, these bytes are read instead of the file.
  std::shared_ptr<const std::string> bytes;

  /// The name for error messages.
  std::string name() const;
  /// The name for notes. It leaves the folder out, since notes are saved with results.
  std::string short_name() const;
  /// Whether the path names a stream such as a pipe, whose bytes come only once.
  bool is_pipe() const;
  /// A task with one step for each stored byte. Reading the bytes advances it.
  Task reading() const;
  /// The same source with its bytes in memory.
  Source held() const;
};

/// Appends the next piece of a stream, which is short only at the end. False if nothing was left.
using Pieces = std::function<bool(std::string&)>;

/// The bytes as they are stored.
Pieces stored_bytes(const Source& source);

}  // namespace cachechain
