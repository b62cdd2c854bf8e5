#include "base/browser.hpp"

#include <cstddef>

// web/engine/imports.js defines these two. The first returns the length of the answer, and the
// second copies that answer.
extern "C" std::size_t browser_ask(const char* service, std::size_t service_length,
                                   const char* first, std::size_t first_length, const char* second,
                                   std::size_t second_length);
extern "C" void browser_copy_answer(char* place);

namespace cachechain {

std::string ask_browser(std::string_view service, std::string_view first, std::string_view second) {
  const std::size_t length = browser_ask(service.data(), service.size(), first.data(), first.size(),
                                         second.data(), second.size());
  std::string answer(length, '\0');
  browser_copy_answer(answer.data());
  return answer;
}

}  // namespace cachechain
