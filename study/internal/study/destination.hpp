#pragma once

#include <functional>
#include <string>
#include <vector>

#include "formats/output/document.hpp"
#include "formats/output/json.hpp"
#include "study/front.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// A result in each of the common formats. Only the one that is wanted is made.
struct Views {
  std::function<Document()> document;
  std::function<Json()> json;
  std::function<Table()> table;
};

/// `--format`, or what the ending of `--output` implies, or the first of `formats`.
std::string format_of(const Settings& settings, const std::vector<std::string>& formats);

/// `format` is "table", "latex" or "markdown".
std::string document_as(const std::string& format, const Document& document);

/// Where a command's result goes and in which format, from `--format` and `--output`.
class Destination {
 public:
  /// The first of `formats` is the default. An unwritable file is refused here, before the work.
  Destination(const Settings& settings, Front& front,
              const std::vector<std::string>& formats = {"table", "json", "csv", "latex",
                                                         "markdown"});

  const std::string& format() const { return format_; }
  /// Empty for standard output.
  const std::filesystem::path& file() const { return file_; }

  void write(std::string_view text) const;
  void show(const Views& views) const;

 private:
  Front& front_;
  std::string format_;
  std::filesystem::path file_;
};

}  // namespace cachechain
