#pragma once

#include <filesystem>
#include <functional>

#include "formats/source.hpp"

namespace cachechain {

/// One file in a folder or a zip.
struct TreeFile {
  /// The file's path from the root. A zip inside the root counts as a folder.
  std::filesystem::path path;
  /// Reads the file into memory, under its bare name, or throws BadInput. It may be called once,
  /// while the file is being visited.
  std::function<Source()> read;
};

/// Whether the source is a folder, or a zip that is not an office document.
bool is_file_tree(const Source& root);

/// Visits the files of a folder or a zip, and of the folders and zips in it. Hidden files, editors'
/// backups and the files that operating systems add are left out.
void for_each_file(const Source& root, const std::function<void(const TreeFile&)>& visit);

}  // namespace cachechain
