#pragma once

#include <set>

#include "src/sheet.hpp"
#include "study/front.hpp"

namespace cachechain {

/// The exercises and the students that a command's options choose.
class Course {
 public:
  /// Refuses options that do not go together.
  explicit Course(const Settings& settings);

  /// Whether the command is for all of a roster, and not for one sheet.
  bool is_for_class() const { return settings_.has("roster") && !settings_.has("student"); }
  /// The whole roster, even with `--student`.
  const std::vector<Student>& students() const { return students_; }
  /// The place of `--student` among them.
  std::optional<std::size_t> chosen() const { return chosen_; }
  /// How the input was read.
  const Notes& notes() const { return notes_; }

  /// The sheet of `--student`, or else of the seed. Adds a note for each exercise whose first draw
  /// gave answers that cannot be told apart.
  Sheet only_sheet(Notes& notes) const;
  /// In the order of `students`.
  std::vector<Sheet> all_sheets() const;

  /// It never names the secret, since a sheet may be handed out as JSON.
  OptionValues scenario(const std::optional<Student>& student) const;
  Views sheet_views(const Sheet& sheet, const Notes& notes) const;
  Views marks_views(const Sheet& sheet, const Marks& marks, const Notes& notes) const;

 private:
  Sheet sheet_of(const Student& student) const;

  const Settings& settings_;
  Notes notes_;
  std::set<std::size_t> exercises_;
  std::string title_;
  bool keeps_first_draw_;
  std::string secret_;
  std::vector<Student> students_;
  std::optional<std::size_t> chosen_;
};

/// The formats of a sheet. The first is the default.
const std::vector<std::string>& sheet_formats();

/// A table that is also the JSON's `member`.
Views table_views(const std::string& member, const Table& table, const OptionValues& scenario,
                  const Notes& notes);

}  // namespace cachechain
