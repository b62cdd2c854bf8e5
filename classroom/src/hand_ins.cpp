#include "src/hand_ins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace cachechain {
namespace {

namespace fs = std::filesystem;

/// In order, without hidden files, feedback and solutions.
std::vector<fs::path> entries_in(const fs::path& folder) {
  std::error_code problem;
  std::vector<fs::path> entries(fs::directory_iterator(folder, problem), {});
  if (problem) {
    throw BadInput(fmt::format("cannot read {}: {}", folder.string(), problem.message()));
  }
  std::erase_if(entries, [](const fs::path& path) {
    const fs::path kind = path.stem().extension();
    return path.filename().string().starts_with('.') || kind == ".feedback" || kind == ".solution";
  });
  std::ranges::sort(entries);
  return entries;
}

/// The ids that a name may stand for, the longest first. Of "ana.souza.txt", "ana" is none.
std::vector<fs::path> ids_in(const fs::path& path) {
  const std::vector<std::string> endings{".txt", ".csv", ".tsv", ".md"};
  const auto is_known = [&](const fs::path& name) {
    return std::ranges::count(endings, lower_case(name.extension().string())) > 0;
  };
  const fs::path stem = path.stem();
  std::vector<fs::path> ids{path.filename(), stem};
  ids.insert(ids.end(), is_known(stem) ? 1 : 0, stem.stem());
  ids.resize(is_directory(path) ? 1 : ids.size());
  return ids;
}

}  // namespace

HandIns hand_ins_of(const std::vector<Student>& students, const Settings& settings, Notes& notes) {
  const fs::path folder = settings.path("check");
  if (std::error_code unknown; !is_directory(folder, unknown)) {
    settings.refuse(
        "check", "with --roster this must be a folder; for one student's file, add --student ID");
  }
  std::map<std::string, std::size_t> places;
  for (const Student& student : students) {
    places.emplace(id_key(student.id), places.size());
  }
  HandIns files(students.size());
  std::vector<std::string> strays;
  for (const fs::path& path : entries_in(folder)) {
    const std::vector<fs::path> ids = ids_in(path);
    const auto id = std::ranges::find_if(
        ids, [&](const fs::path& name) { return places.contains(id_key(name.string())); });
    if (id == ids.end()) {
      strays.push_back(in_quotes(path.filename().string()));
      continue;
    }
    for (const fs::path& file : is_directory(path) ? entries_in(path) : std::vector{path}) {
      if (std::error_code unknown;
          settings.has("output") && equivalent(file, settings.path("output"), unknown)) {
        settings.refuse("output", "this would replace a student's answers; choose another file");
      }
      files[places[id_key(id->string())]].push_back(file);
    }
  }
  if (!strays.empty()) {
    notes.push_back(
        fmt::format("Not marked, since the roster has no such id: {}.", joined(strays, ", ")));
  }
  return files;
}

void refuse_to_overwrite_input(const Settings& settings, const fs::path& output) {
  for (const char* name : {"secret", "roster", "check"}) {
    if (std::error_code unknown; settings.has(name) && is_regular_file(output, unknown) &&
                                 equivalent(output, settings.path(name), unknown)) {
      settings.refuse("output",
                      fmt::format("this would replace the file of --{}; choose another", name));
    }
  }
}

}  // namespace cachechain
