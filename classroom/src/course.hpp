#pragma once

#include "src/exercise_list.hpp"
#include "src/marks.hpp"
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
  std::vector<Sheet> all_sheets(Notes& notes) const;

  /// A note if HTML sheets in this folder would link to a page that is not there.
  Notes notes_on_links(const std::string& format, const std::filesystem::path& folder) const;

  /// It never names the secret, since a sheet may be handed out as JSON.
  OptionValues scenario(const std::optional<Student>& student) const;
  Views sheet_views(const Sheet& sheet, const Notes& notes) const;
  /// `document` is what a reader sees of the marks.
  Views marks_views(const Sheet& sheet, const Marks& marks, const Notes& notes,
                    const std::function<Document()>& document) const;

 private:
  /// Fills in the exercises of a sheet that has its student or its seed.
  Sheet completed(Sheet sheet, Notes& notes) const;
  Exercise built_in_exercise(std::size_t index, const Sheet& sheet, Notes& notes) const;

  const Settings& settings_;
  Notes notes_;
  ExerciseList list_;
  std::string title_;
  /// The address of the page that sheets link to.
  std::string page_;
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
