#include "study/options/reading_options.hpp"

namespace cachechain {

OptionGroup reading_options() {
  return {"Reading tables (needed only where a file can be read in two ways)",
          {{"separator", "NAME", "comma, semicolon, tab, bar, space, none, or any other sign"},
           {"decimal", "point|comma", "The decimal mark. The other may stand between thousands"},
           {"header", "auto|yes|no", "Whether the first line names the columns"}}};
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
  if (const std::size_t header = settings.choice("header", {"auto", "yes", "no", "true", "false"});
      header > 0) {
    options.header = header % 2 == 1;
  }
  return options;
}

TableOptions table_options(const Settings& settings, const std::string& name) {
  return settings.files().dialect_of(settings.path(name)).value_or(table_options(settings));
}

Json reading_record(const Settings& settings, std::vector<std::string> others) {
  others.insert(others.end(), {"separator", "decimal", "header"});
  Json record = Json::object();
  for (const std::string& name : others) {
    if (settings.has(name)) {
      record[name] = settings.text(name);
    }
  }
  return record;
}

std::string full_path(const Settings& settings, const std::string& name) {
  const std::filesystem::path path = settings.path(name);
  const bool is_in_memory = settings.files().holds(path) && !Source{path}.is_pipe();
  return path == "-" || is_in_memory ? path : std::filesystem::absolute(path).lexically_normal();
}

}  // namespace cachechain
