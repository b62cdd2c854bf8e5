#pragma once

#include "formats/output/output_file.hpp"
#include "src/course.hpp"
#include "study/destination.hpp"

namespace cachechain {

/// Where each student gets a file, as ID.solution.md.
class StudentFolder {
 public:
  StudentFolder(const Settings& settings, const std::string& option,
                const std::string& format_option, std::string kind)
      : folder_(settings.path(option)), kind_(std::move(kind)) {
    format_ = sheet_formats()[settings.choice(format_option, sheet_formats())];
    std::error_code problem;
    create_directories(folder_, problem);
    if (problem || !is_directory(folder_)) {
      settings.refuse(option,
                      "this must be a folder, for one file a student; " + problem.message());
    }
  }

  const std::string& format() const { return format_; }
  std::filesystem::path file_of(const Student& student) const {
    return folder_ / (file_name_for(student.id) + kind_ + ending_of(format_));
  }
  void write(const Student& student, const Views& views) const {
    write_file(file_of(student), views.text(format_));
  }

 private:
  std::filesystem::path folder_;
  std::string kind_;
  std::string format_;
};

}  // namespace cachechain
