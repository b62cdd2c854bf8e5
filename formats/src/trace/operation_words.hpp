#pragma once

#include <map>

#include "formats/trace_file.hpp"

namespace cachechain {

/// What the words in a column of operations mean, in any letter case.
class OperationWords {
 public:
  /// None stands for an operation whose rows are passed over.
  using Meaning = std::optional<Operation>;

  /// Throws BadInput if a word is in two of the lists.
  explicit OperationWords(const OperationLists& lists);

  /// Null for an unknown word.
  const Meaning* find(std::string_view word);
  static Message complaint(std::string_view word);

 private:
  /// By each word in lower case, and by the other spellings that were met.
  std::map<std::string, Meaning, std::less<>> meanings_;
};

}  // namespace cachechain
