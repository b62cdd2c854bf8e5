#pragma once

#include <filesystem>
#include <map>
#include <set>

#include "formats/roster_file.hpp"

namespace cachechain {

/// Students by their places in the roster.
using StudentPlaces = std::set<std::size_t>;

/// Tells whose a hand-in is, from the ids and names that come with it. Each answer holds one
/// student, or several if they all fit or the clues disagree, or none.
class Owners {
 public:
  explicit Owners(const std::vector<Student>& students);

  /// A file's owners, from the names on its path, as a student or a course system made them.
  StudentPlaces of_file(const std::filesystem::path& path) const;
  /// The owners of a spreadsheet's row, from its cells, each of which is an id or a name.
  StudentPlaces of_row(const std::vector<std::string>& cells) const;

 private:
  /// Each clue is the students whom one id or name fits.
  struct Clues {
    std::vector<StudentPlaces> strong;
    /// These may be there by chance, as the 1 of 1.txt may be in a student's own folder.
    std::vector<StudentPlaces> weak;

    StudentPlaces verdict() const;
  };

  void add_name(std::string_view name, std::size_t place);
  /// Those who have this text as an id or as their full name.
  StudentPlaces called(std::string_view text) const;
  void read_part_of_path(const std::string& part, Clues& clues) const;
  void read_free_name(const std::filesystem::path& name, Clues& clues) const;
  void find_ids_within(const std::string& text, Clues& clues) const;
  void find_names_within(const std::string& text, Clues& clues) const;

  std::map<std::string, StudentPlaces> by_id_;
  /// The key is the words of a full name, joined without blanks. Each rotation of them is a key.
  std::map<std::string, StudentPlaces> by_name_;
};

/// Whether Canvas named the file for its test student, who is in no roster.
bool is_from_test_student(const std::filesystem::path& path);

}  // namespace cachechain
