#include "src/hand_ins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "formats/spelling.hpp"
#include "formats/used_files.hpp"

namespace cachechain {
namespace {

namespace fs = std::filesystem;

/// In order, without hidden files, editors' backups, feedback and solutions.
std::vector<fs::path> files_in(const fs::path& folder, int depth) {
  std::error_code problem;
  std::vector<fs::path> entries(fs::directory_iterator(folder, problem), {});
  if (problem) {
    throw BadInput(
        fmt::format("cannot read the folder {}: {}", folder.string(), problem.message()));
  }
  std::ranges::sort(entries);
  std::vector<fs::path> files;
  for (const fs::path& path : entries) {
    const std::string name = path.filename();
    const fs::path kind = path.stem().extension();
    if (!name.starts_with('.') && !name.ends_with('~') && kind != ".feedback" &&
        kind != ".solution") {
      std::ranges::copy(
          depth > 0 && is_directory(path, problem) ? files_in(path, depth - 1) : std::vector{path},
          std::back_inserter(files));
    }
  }
  return files;
}

/// Tells whose a file is from the names on its path.
class Owners {
 public:
  explicit Owners(const std::vector<Student>& students) {
    for (const Student& student : students) {
      places_.emplace(id_key(student.id), places_.size());
    }
  }

  /// The students whose file it may be, and whether it surely is.
  std::pair<std::set<std::size_t>, bool> of(const fs::path& file) const {
    std::set<std::size_t> sure;
    std::set<std::size_t> possible;
    for (const fs::path& name : file) {
      if (const auto named = named_by(name)) {
        sure.insert(*named);
        continue;
      }
      for (const std::string& part : parts_of(name.stem().string())) {
        if (const auto found = places_.find(id_key(part)); found != places_.end()) {
          // A long id with a digit is not there by chance, as "ana" may be in "ana.souza", or 1 in
          // "answers (1)".
          const bool is_telling = part.size() >= 5 && std::ranges::any_of(part, is_digit);
          (is_telling ? sure : possible).insert(found->second);
        }
      }
    }
    return {sure.empty() ? possible : sure, sure.size() == 1};
  }

 private:
  std::optional<std::size_t> named_by(const fs::path& name) const {
    const std::vector<std::string> endings{".txt", ".csv", ".tsv", ".md"};
    const fs::path stem = name.stem();
    const bool has_two_endings =
        std::ranges::count(endings, lower_case(stem.extension().string())) > 0;
    for (const fs::path& id : {name, stem, has_two_endings ? stem.stem() : stem}) {
      if (const auto found = places_.find(id_key(id.string())); found != places_.end()) {
        return found->second;
      }
    }
    return std::nullopt;
  }

  /// Every run of consecutive words in the name: "a-b" gives "a", "a-b" and "b".
  static std::vector<std::string> parts_of(const std::string& name) {
    std::vector<std::size_t> starts{0};
    std::vector<std::string> parts;
    for (std::size_t end = 0; end <= name.size(); ++end) {
      if (end == name.size() ||
          std::string_view(" _-.,()[]").find(name[end]) != std::string_view::npos) {
        std::ranges::transform(starts, std::back_inserter(parts),
                               [&](std::size_t start) { return name.substr(start, end - start); });
        starts.push_back(end + 1);
      }
    }
    return parts;
  }

  std::map<std::string, std::size_t> places_;
};

}  // namespace

std::vector<HandIn> hand_ins_of(const std::vector<Student>& students, const Settings& settings,
                                Notes& notes) {
  const fs::path folder = settings.path("check");
  if (std::error_code unknown; is_regular_file(folder, unknown)) {
    settings.refuse(
        "check",
        "a class's answers are a folder, so unpack any archive; for one student's file, add " +
            Remedy{"student", "ID"});
  }
  const Owners owners(students);
  std::vector<HandIn> hand_ins(students.size());
  std::vector<std::string> strays;
  for (const fs::path& file : files_in(folder, 2)) {
    const auto [places, is_sure] = owners.of(file.lexically_relative(folder));
    if (places.empty()) {
      strays.push_back(one_line(file.lexically_relative(folder).string()));
    } else {
      note_input(file);
    }
    for (const std::size_t place : places) {
      (is_sure ? hand_ins[place].files : hand_ins[place].doubtful).push_back(file);
    }
  }
  if (!strays.empty()) {
    notes.emplace_back(fmt::format("Not marked, since no id of the roster is in the name: {}.",
                                   joined(strays, ", ")));
  }
  return hand_ins;
}

}  // namespace cachechain
