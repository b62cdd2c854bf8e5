#pragma once

#include <archive.h>
#include <archive_entry.h>

#include <string>
#include <vector>

namespace cachechain {

using ArchiveStep = int (*)(archive*);

inline std::string archived(const std::vector<std::pair<std::string, std::string>>& members,
                            ArchiveStep format,
                            ArchiveStep filter = archive_write_add_filter_none) {
  std::string bytes(1 << 21, '\0');
  std::size_t used = 0;
  archive* writer = archive_write_new();
  format(writer);
  filter(writer);
  archive_write_set_bytes_in_last_block(writer, 1);
  archive_write_open_memory(writer, bytes.data(), bytes.size(), &used);
  for (const auto& [name, content] : members) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, std::ssize(content));
    archive_write_header(writer, entry);
    archive_write_data(writer, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return bytes.substr(0, used);
}

}  // namespace cachechain
