#pragma once

#include "formats/source.hpp"

namespace cachechain {

/// What stands for a workbook's cell that shows a date, since its number would mislead.
constexpr const char* date_in_workbook = "a date";

/// The text of a Word (.docx), RTF, HTML or Excel (.xlsx) file. A paragraph or a table's row
/// becomes a line, with tabs between its cells. Text that is deleted or struck out is left out. A
/// source of any other kind keeps its bytes.
Source as_plain_text(const Source& source);

}  // namespace cachechain
