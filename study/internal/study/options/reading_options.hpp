#pragma once

#include "formats/table_options.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// The options that choose a table's dialect.
OptionGroup reading_options();
TableOptions table_options(const Settings& settings);
/// The dialect of the file that the option `name` gives. A table in memory brings its own.
TableOptions table_options(const Settings& settings, const std::string& name);

/// The reading options and the `others` that the user gave. A result that names a file records
/// them, so that the file can be read in the same way again.
OptionValues reading_record(const Settings& settings, std::vector<std::string> others = {});

/// The file that an option names, as `reader(source, table options, notes)` reads it. `others` are
/// the further options that the reader depends on.
template <class Reader>
auto read_input(const Settings& settings, const std::string& name,
                const std::vector<std::string>& others, Notes& notes, Reader reader) {
  const TableOptions options = table_options(settings, name);
  OptionValues how = reading_record(settings, others);
  how["option"] = name;
  const auto read = [&](const Source& source, Notes& own) { return reader(source, options, own); };
  return std::any_cast<decltype(read(Source(), notes))>(
      settings.files().read(settings.path(name), how, notes, read));
}

/// An option's file as a result names it.
std::string full_path(const Settings& settings, const std::string& name);
std::string recorded_path(const InputFiles& files, const std::filesystem::path& path);

}  // namespace cachechain
