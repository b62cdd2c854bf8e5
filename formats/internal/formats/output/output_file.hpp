#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "base/messages.hpp"

namespace cachechain {

/// A file that appears whole or not at all: a draft takes its place when it is done. It keeps its
/// mode, its owner and its links. A device, a pipe or an open descriptor is written to directly.
class OutputFile {
 public:
  /// Throws BadInput if nothing can be written there, or if the command reads that file.
  explicit OutputFile(const std::filesystem::path& path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// These throw NoAnswer if the disk is full or fails.
  void write(std::string_view text);
  void commit();

 private:
  void open_draft();

  /// The path as the user gave it, and the path at the end of its symbolic links.
  std::filesystem::path name_;
  std::filesystem::path place_;
  /// Empty where the file is written to directly.
  std::filesystem::path draft_;
  /// Renaming the draft would change more than the file's bytes, or cannot be done.
  bool must_copy_ = false;
  int descriptor_ = -1;
};

/// Whether a path is a device, a pipe or an open descriptor. Such an output cannot be read back,
/// and no draft can be put beside it.
bool is_stream(const std::filesystem::path& path);

/// Refuses, before the work starts, a path that cannot be written or that has another use in this
/// command. `option` is the one that names it, as "plot".
void require_writable(const std::filesystem::path& path, const std::string& option);

/// If the path's extension is none of `endings`, adds a note that the file gets `holds` instead.
void note_ending(const std::filesystem::path& path, std::string_view holds,
                 const std::vector<std::string>& endings, Notes& notes);

void write_file(const std::filesystem::path& path, std::string_view text);

/// Writes all of `text`, or throws NoAnswer naming `path`.
void write_fully(int descriptor, std::string_view text, const std::filesystem::path& path);

}  // namespace cachechain
