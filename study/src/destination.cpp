#include "study/destination.hpp"

#include <algorithm>
#include <map>

#include "formats/output/output_file.hpp"

namespace cachechain {

namespace {

const std::map<std::string, std::string>& formats_by_ending() {
  static const std::map<std::string, std::string> formats{
      {".json", "json"}, {".csv", "csv"}, {".tex", "latex"}, {".dot", "dot"},
      {".gv", "dot"},    {".mtx", "mtx"}, {".tra", "prism"}, {".md", "markdown"},
      {".txt", "table"}, {".svg", "svg"}, {".html", "html"}};
  return formats;
}

}  // namespace

std::string ending_of(const std::string& format) {
  return std::ranges::find_if(formats_by_ending(),
                              [&](const auto& pair) { return pair.second == format; })
      ->first;
}

std::string format_of(const Settings& settings, const std::vector<std::string>& formats) {
  const std::map<std::string, std::string>& by_ending = formats_by_ending();
  const auto implied = by_ending.find(
      lower_case(std::filesystem::path(settings.text("output")).extension().string()));
  const bool is_implied = !settings.has("format") && implied != by_ending.end() &&
                          std::ranges::count(formats, implied->second) > 0;
  return is_implied ? implied->second : formats[settings.choice("format", formats)];
}

Destination::Destination(const Settings& settings, Front& front,
                         const std::vector<std::string>& formats, const std::string& option)
    : front_(front), format_(format_of(settings, formats)) {
  if (settings.text("output", "-") != "-") {
    file_ = settings.path("output");
    require_writable(file_, option);
  }
  if (!settings.has("format")) {
    std::vector<std::string> endings;
    for (const auto& [ending, format] : formats_by_ending()) {
      if (std::ranges::count(formats, format) > 0) {
        endings.push_back(ending);
      }
    }
    Notes notes;
    note_ending(file_, format_ == "table" ? "a table in plain text" : format_, endings, notes);
    front.note(notes);
  }
}

void Destination::show(const Views& views) const {
  front_.take(views);
  write(views);
}

void Destination::write(const Views& views) const {
  if (!front_.prints()) {
    if (!file_.empty()) {
      write_file(file_, views.text(format_));
    }
    return;
  }
  const std::string text = views.text(format_);
  if (file_.empty()) {
    front_.print(text);
    return;
  }
  try {
    write_file(file_, text);
  } catch (const std::exception& problem) {
    front_.print(text);
    throw NoAnswer(message_of(problem) + "; the result went to standard output instead");
  }
}

}  // namespace cachechain
