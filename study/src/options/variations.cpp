#include "src/options/variations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <sstream>

#include "formats/scenario_file.hpp"
#include "study/options/ranges.hpp"

namespace cachechain {
namespace {

std::vector<std::string> split_outside_braces(const std::string& text) {
  const char separator = text.find(';') != std::string::npos ? ';' : ',';
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    depth += (c == '{' ? 1 : 0) - (c == '}' ? 1 : 0);
    if (c == separator && depth == 0) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  std::ranges::transform(parts, parts.begin(),
                         [](const std::string& part) { return std::string(trimmed(part)); });
  std::erase(parts, "");
  return parts;
}

void add_values(const std::string& item, bool whole, bool needs_step,
                std::vector<std::string>& values) {
  const std::size_t open = item.find('{');
  const std::size_t close = item.find('}', open);
  if (close != std::string::npos) {
    std::vector<std::string> inner;
    for (const std::string& part : split(item.substr(open + 1, close - open - 1), ',')) {
      add_values(part, whole, false, inner);
    }
    for (const std::string& value : inner) {
      add_values(item.substr(0, open) + value + item.substr(close + 1), whole, true, values);
    }
  } else {
    const bool may_be_range = !needs_step || std::ranges::count(item, ':') == 2;
    std::ranges::copy(
        (may_be_range ? range_values(item, whole) : std::nullopt).value_or(std::vector{item}),
        std::back_inserter(values));
  }
  if (values.size() > most_values) {
    throw BadInput(fmt::format("an option may take at most {} values", grouped(most_values)));
  }
}

// A word without = belongs to the value before it, so that values may hold spaces.
std::vector<std::string> case_parts(const std::string& text) {
  std::vector<std::string> parts;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (parts.empty() || word.find('=') != std::string::npos) {
      parts.push_back(word);
    } else {
      parts.back() += " " + word;
    }
  }
  return parts;
}

void refuse_stray_ranges(const Settings& settings, const OptionGroups& known) {
  for (const std::string& name : settings.names()) {
    if (const Option* option = find_option(known, name);
        option != nullptr && option->is_number() &&
        settings.text(name).find('=') == std::string::npos &&
        std::ranges::count(settings.text(name), ':') == 2) {
      settings.refuse(name, "to try each value of a range, write " +
                                Remedy{"vary", name + "=" + one_line(settings.text(name))});
    }
  }
}

}  // namespace

Variations::Variations(Settings base, OptionGroups known)
    : base_(std::move(base)), known_(std::move(known)) {
  refuse_stray_ranges(base_, known_);
  if (base_.has("case")) {
    axes_.push_back(base_.parsed("case", [&](const std::string& /*all*/) {
      Axis cases;
      for (const std::string& text : base_.all("case")) {
        cases.emplace_back();
        for (const std::string& part : case_parts(text)) {
          cases.back().push_back(assignment_of(part, 0));
        }
      }
      return cases;
    }));
  }
  for (const std::string& text : base_.all("vary")) {
    axes_.push_back(base_.parsed("vary", [&](const std::string& /*all*/) {
      const auto [name, list] = assignment_of(text, names_.size());
      std::vector<std::string> values;
      for (const std::string& item : split_outside_braces(list)) {
        add_values(item, find_option(known_, names_[name])->type == OptionType::integer,
                   names_[name] == "rounds", values);
      }
      Axis axis;
      for (std::string& value : values) {
        axis.push_back({{name, std::move(value)}});
      }
      return axis;
    }));
  }
  for (const Axis& axis : axes_) {
    size_ *= axis.size();
    if (size_ == 0 || size_ > most_points) {
      throw BadInput(format_message("{} and {} must give 1 to {} points", Remedy{"vary"},
                                    Remedy{"case"}, grouped(most_points)));
    }
  }
}

std::pair<std::size_t, std::string> Variations::assignment_of(const std::string& text,
                                                              std::size_t first_free) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw BadInput(in_quotes(text) + " names no value; write NAME=VALUE, as in policy=lru");
  }
  const std::string_view spelled = trimmed(std::string_view(text).substr(0, equals));
  const Option& option = require_option(known_, spelled, "option");
  const auto same = std::ranges::find_if(names_, [&](const std::string& name) {
    const std::string& other = find_option(known_, name)->name;
    return other == option.name || other == option.rival;
  });
  const std::size_t place = same - names_.begin();
  if (same == names_.end()) {
    names_.push_back(name_as_spelled(option, spelled));
  } else if (place < first_free || find_option(known_, *same) != &option) {
    throw BadInput(fmt::format("'{}' is varied twice; list all its values in one place", *same));
  }
  return {place, text.substr(equals + 1)};
}

Variations::Assignment Variations::assignments_at(std::uint64_t point) const {
  Assignment all;
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    std::ranges::copy((*axis)[point % axis->size()], std::back_inserter(all));
    point /= axis->size();
  }
  return all;
}

std::vector<std::string> Variations::values_at(std::uint64_t point) const {
  std::vector<std::string> values(names_.size());
  std::ranges::transform(names_, values.begin(), [&](const std::string& name) {
    return base_.text(find_option(known_, name)->name);
  });
  for (auto& [name, value] : assignments_at(point)) {
    values[name] = std::move(value);
  }
  return values;
}

Settings Variations::settings_at(std::uint64_t point) const {
  Settings settings = base_.without("vary").without("case");
  const std::filesystem::path file = base_.file_of(base_.has("vary") ? "vary" : "case");

  for (auto& [name, value] : assignments_at(point)) {
    settings.set(*find_option(known_, names_[name]), {std::move(value)}, file);
  }
  return settings;
}

std::vector<std::uint64_t> Variations::cross_section() const {
  std::vector<std::uint64_t> points{0};
  std::uint64_t stride = size_;
  for (const Axis& axis : axes_) {
    stride /= axis.size();
    for (auto value = std::ssize(axis) - 1; value > 0; value -= std::ssize(axis) / 1001 + 1) {
      points.push_back(value * stride);
    }
  }
  return points;
}

Notes Variations::notes() const {
  Notes notes = base_.notes();
  // 10,000 looks like thousands only before it is split into the values 10 and 000.
  for (const std::string& text : base_.all("vary")) {
    const std::size_t equals = text.find('=');
    if (const Option& option = *find_option(known_, text.substr(0, equals));
        option.may_be_thousands()) {
      note_thousands(Message::Culprit{option.name}, text.substr(equals + 1), notes);
    }
  }
  for (const Axis& axis : axes_) {
    for (const auto& [name, value] : axis | std::views::join) {
      if (const Option& option = *find_option(known_, names_[name]); option.may_be_thousands()) {
        note_thousands(Message::Culprit{option.name}, value, notes);
      }
    }
  }
  return notes;
}

std::vector<std::filesystem::path> Variations::input_files() const {
  std::vector<std::filesystem::path> files;
  const auto consider = [&](const std::string& name, const std::filesystem::path& path) {
    const Option* option = find_option(known_, name);
    const bool is_table = option != nullptr && option->type == OptionType::table;
    if (std::error_code unknown;
        is_table && (std::filesystem::is_regular_file(path, unknown) || Source{path}.is_pipe() ||
                     base_.files().holds(path))) {
      files.push_back(path);
    }
  };
  for (const std::string& name : base_.names()) {
    const Option* option = find_option(known_, name);
    const bool lists_files = option != nullptr && option->lists_files();
    for (const std::string& value : lists_files ? base_.all(name) : std::vector{base_.text(name)}) {
      consider(name, base_.file_of(name).parent_path() / value);
    }
  }
  const std::filesystem::path folder =
      base_.file_of(base_.has("vary") ? "vary" : "case").parent_path();
  for (const Axis& axis : axes_) {
    for (const auto& [name, value] : axis | std::views::join) {
      consider(names_[name], folder / value);
    }
  }
  return files;
}

std::string Variations::label_at(std::uint64_t point) const {
  std::vector<std::string> parts = values_at(point);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = parts[i].empty() ? "" : names_[i] + "=" + parts[i];
  }
  std::erase(parts, "");
  return joined(parts, " ");
}

}  // namespace cachechain
