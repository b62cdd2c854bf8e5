#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// None for "auto".
std::optional<bool> yes_or_no(const Settings& settings, const std::string& name) {
  const std::size_t choice = settings.choice(name, {"auto", "yes", "no", "true", "false"});
  return choice > 0 ? std::optional(choice % 2 == 1) : std::nullopt;
}

}  // namespace

OptionGroup reading_options() {
  using enum OptionType;
  return {
      "Reading tables (needed only where a file can be read in two ways)",
      {{"separator", text, "NAME", by::any_verb,
        "What divides the columns: comma, semicolon, tab, bar, space, none, or any other "
        "character"},
       {"decimal", text, "point|comma", by::any_verb,
        "The decimal mark. The other of the two may then separate thousands"},
       {"header", text, "auto|yes|no", by::any_verb, "Whether the first line names the columns"},
       {"total", text, "auto|yes|no", by::any_verb,
        "Whether a weight or count that equals the sum of the others is their total"}}};
}

TableOptions table_options(const Settings& settings) {
  TableOptions options;
  if (settings.has("separator")) {
    options.separator = settings.parsed("separator", separator_named);
  }
  if (const std::string mark = settings.text("decimal"); mark == "." || mark == ",") {
    options.decimal = mark[0];
  } else if (settings.has("decimal")) {
    options.decimal = settings.choice("decimal", {"point", "comma"}) == 0 ? '.' : ',';
  }
  options.header = yes_or_no(settings, "header");
  options.total = yes_or_no(settings, "total");
  return options;
}

TableOptions table_options(const Settings& settings, const std::string& name) {
  const TableOptions given = table_options(settings);
  TableOptions options = settings.files().dialect_of(settings.path(name)).value_or(given);
  options.total = given.total;
  return options;
}

OptionValues reading_record(const Settings& settings, std::vector<std::string> others) {
  others.insert(others.end(), {"separator", "decimal", "header", "total"});
  OptionValues record;
  for (const std::string& name : others) {
    if (settings.has(name)) {
      record[name] = settings.text(name);
    }
  }
  return record;
}

std::string full_path(const Settings& settings, const std::string& name) {
  return recorded_path(settings.files(), settings.path(name));
}

std::string recorded_path(const InputFiles& files, const std::filesystem::path& path) {
  const bool is_in_memory = files.holds(path) && !Source{path}.is_pipe();
  return path == "-" || is_in_memory ? path : std::filesystem::absolute(path).lexically_normal();
}

}  // namespace cachechain
