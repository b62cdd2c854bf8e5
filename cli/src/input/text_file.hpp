#pragma once

#include <filesystem>
#include <string>

namespace cachechain {

/// A file as UTF-8 with \n line ends, whether it was saved as UTF-8, UTF-16 or Windows-1252.
std::string read_text_file(const std::filesystem::path& path);
/// The same for bytes already read. `name` is for complaints.
std::string decode_text(const std::string& bytes, const std::string& name);

/// The name of the UTF-16 or UTF-32 that a text starts in; null for a text of single bytes.
const char* wide_encoding(std::string_view bytes);
/// Converts as much of `bytes` as is whole and valid, and leaves the rest there.
std::string take_as_utf8(std::string& bytes, const char* encoding);

}  // namespace cachechain
