#pragma once

#include <filesystem>
#include <string_view>

namespace cachechain {

/// A file that appears whole or not at all: it is written beside its place and then renamed.
class OutputFile {
 public:
  /// Throws BadInput if nothing can be written there.
  explicit OutputFile(std::filesystem::path path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// These throw NoAnswer if the disk is full or fails.
  void write(std::string_view text);
  void commit();

 private:
  std::filesystem::path path_;
  /// Empty for a device or pipe, which is written directly.
  std::filesystem::path draft_;
  int descriptor_ = -1;
};

/// Finds an unwritable path before the work starts.
void require_writable(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, std::string_view text);
/// Writes all of `text`, or throws NoAnswer naming `path`.
void write_fully(int descriptor, std::string_view text, const std::filesystem::path& path);

}  // namespace cachechain
