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
  /// If set, these stand for the file.
  std::shared_ptr<const std::string> bytes;

  /// For complaints.
  std::string name() const;
  /// For notes. They are saved with results, and so leave a file's folder out.
  std::string short_name() const;
  /// Whether the path names a stream such as a pipe, whose bytes come only once.
  bool is_pipe() const;
  /// The task whose steps are the stored bytes, which advance it as they are read.
  Task reading() const;
  /// The same source with its bytes in memory.
  Source held() const;
};

/// Appends the next piece of a stream, which is short only at the end. False if nothing was left.
using Pieces = std::function<bool(std::string&)>;

/// The bytes as they are stored.
Pieces stored_bytes(const Source& source);

}  // namespace cachechain
