#pragma once

#include <filesystem>

#include "study/front.hpp"

namespace cachechain {

/// As ".tex" for "latex".
std::string ending_of(const std::string& format);

/// `--format`, or what the ending of `--output` implies, or the first of `formats`.
std::string format_of(const Settings& settings, const std::vector<std::string>& formats);

/// Where a command's result goes and in which format, from `--format` and `--output`.
class Destination {
 public:
  /// The first of `formats` is the default. An unwritable file is refused here, before the work,
  /// under the name of the `option` that the user gave it by.
  Destination(const Settings& settings, Front& front,
              const std::vector<std::string>& formats = common_formats(),
              const std::string& option = "output");

  const std::string& format() const { return format_; }
  /// Empty for standard output.
  const std::filesystem::path& file() const { return file_; }

  /// Hands a verb's result to the front, and writes it.
  void show(const Views& views) const;
  void write(const Views& views) const;

 private:
  Front& front_;
  std::string format_;
  std::filesystem::path file_;
};

}  // namespace cachechain
