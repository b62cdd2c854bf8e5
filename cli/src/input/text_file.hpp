#pragma once

#include <filesystem>
#include <string>

namespace cachechain {

/// A file as UTF-8 with \n line ends, whether it was saved as UTF-8, UTF-16 or Windows-1252.
std::string read_text_file(const std::filesystem::path& path);
/// The same for bytes already read. `name` is for complaints.
std::string decode_text(std::string bytes, const std::string& name);

}  // namespace cachechain
