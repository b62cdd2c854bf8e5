#include "formats/file_tree.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/spelling.hpp"
#include "src/bytes/pieces.hpp"

namespace cachechain {
namespace {

using VisitTreeFile = std::function<void(const TreeFile&)>;

/// How many levels of folders and zips below the root are entered. This limit also ends a loop of
/// links, or a zip that holds itself.
constexpr int most_tree_levels = 4;
constexpr std::size_t largest_tree_file = 100'000'000;

bool is_hidden(const std::filesystem::path& part) {
  const std::string name = lower_case(part.string());
  return (name.starts_with('.') && name != "." && name != "..") || name.ends_with('~') ||
         name.starts_with("~$") || name == "thumbs.db" || name == "desktop.ini";
}

Source held_as(const std::filesystem::path& path, const Pieces& pieces) {
  return {path.filename(), std::make_shared<const std::string>(
                               whole_of(pieces, largest_tree_file, path.filename().string()))};
}

void visit_zip(const Source& zip, const std::filesystem::path& above, int levels,
               const VisitTreeFile& visit);

void visit_file(const TreeFile& file, int levels, const VisitTreeFile& visit) {
  if (levels == 0 || lower_case(file.path.extension().string()) != ".zip") {
    visit(file);
    return;
  }
  try {
    visit_zip(file.read(), file.path, levels - 1, visit);
  } catch (const BadInput& problem) {
    // A damaged zip is a fault of that file, and not of the tree around it.
    visit({file.path, [&]() -> Source { throw BadInput(problem.message()); }});
  }
}

void visit_zip(const Source& zip, const std::filesystem::path& above, int levels,
               const VisitTreeFile& visit) {
  for_each_member(stored_bytes(zip), zip.name(), [&](const std::string& name, const Pieces& bytes) {
    // Some Windows programs divide folders by backslashes.
    std::string spelled = as_label(name);
    std::ranges::replace(spelled, '\\', '/');
    const std::filesystem::path inner = std::filesystem::path(spelled).relative_path();
    if (std::ranges::none_of(inner, is_hidden)) {
      visit_file({above / inner, [&] { return held_as(inner, bytes); }}, levels, visit);
    }
    return true;
  });
}

void visit_folder(const std::filesystem::path& folder, const std::filesystem::path& above,
                  int levels, const VisitTreeFile& visit) {
  std::error_code problem;
  std::vector<std::filesystem::path> entries(std::filesystem::directory_iterator(folder, problem),
                                             {});
  if (problem) {
    throw BadInput(
        fmt::format("cannot read the folder {}: {}", folder.string(), problem.message()));
  }
  std::erase_if(entries, [](const auto& entry) { return is_hidden(entry.filename()); });
  std::ranges::sort(entries);
  for (const std::filesystem::path& entry : entries) {
    const auto read = [&] {
      if (std::error_code unknown; !is_regular_file(entry, unknown)) {
        throw BadInput(entry.filename().string() + " is not an ordinary file");
      }
      return held_as(entry, stored_bytes({entry}));
    };
    if (levels > 0 && is_directory(entry, problem)) {
      visit_folder(entry, above / entry.filename(), levels - 1, visit);
    } else {
      visit_file({above / entry.filename(), read}, levels, visit);
    }
  }
}

bool is_folder(const Source& source) {
  std::error_code unknown;
  return !source.bytes && is_directory(source.path, unknown);
}

}  // namespace

bool is_file_tree(const Source& root) {
  return is_folder(root) || zip_kind_of(root) == ZipKind::archive;
}

void for_each_file(const Source& root, const VisitTreeFile& visit) {
  if (is_folder(root)) {
    visit_folder(root.path, {}, most_tree_levels, visit);
  } else {
    visit_zip(root, {}, most_tree_levels, visit);
  }
}

}  // namespace cachechain
