#pragma once

#include "formats/source.hpp"

namespace cachechain {

/// The text of a Word (.docx), RTF, HTML or Excel (.xlsx) file. A paragraph or a table's row
/// becomes a line, with tabs between its cells. Text that is deleted or struck out is left out. A
/// source of any other kind keeps its bytes.
Source as_plain_text(const Source& source);

}  // namespace cachechain
