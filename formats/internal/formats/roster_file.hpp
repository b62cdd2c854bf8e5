#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

struct Student {
  /// A sheet's numbers and its file's name come from this id.
  std::string id;
  /// May be empty.
  std::string name;
  /// From the roster's other columns of ids, logins and addresses. They only serve to find the
  /// student's hand-in.
  std::vector<std::string> other_ids;

  bool operator==(const Student&) const = default;
};

/// The id as a file's name, with _ for each sign that some system forbids there.
std::string file_name_for(std::string_view id);
/// What tells ids apart: neither letter case does, nor the leading zeros that spreadsheets drop.
/// An id and its file's name have the same key.
std::string id_key(std::string_view id);

/// A list of ids, or a table with a column of them and perhaps names.
std::vector<Student> read_roster(const Source& source, const TableOptions& options,
                                 const std::optional<std::string>& id_column, Notes& notes);

}  // namespace cachechain
