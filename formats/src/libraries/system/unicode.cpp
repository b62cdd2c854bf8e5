#include "src/text/unicode.hpp"

#include <utf8proc.h>

#include <array>
#include <cstdlib>
#include <memory>

namespace cachechain {

bool is_mark(char32_t code) {
  const utf8proc_category_t kind = utf8proc_category(code);
  return kind >= UTF8PROC_CATEGORY_MN && kind <= UTF8PROC_CATEGORY_ME;
}

bool is_combining(char32_t code) { return utf8proc_get_property(code)->combining_class != 0; }

std::string normalized(std::string_view text, UnicodeForm form) {
  // In the order of UnicodeForm.
  constexpr std::array<int, 3> steps{UTF8PROC_STABLE, UTF8PROC_CASEFOLD,
                                     UTF8PROC_COMPAT | UTF8PROC_STRIPMARK};
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &bytes,
      static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | steps.at(static_cast<int>(form))));
  const std::unique_ptr<void, decltype(&std::free)> owner(bytes, std::free);
  return size < 0 ? std::string(text) : std::string(reinterpret_cast<char*>(bytes), size);
}

}  // namespace cachechain
