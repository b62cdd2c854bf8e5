#pragma once

#include <string>
#include <string_view>

namespace cachechain {

/// Calls one of the functions that the page lends its engine, which web/src/engine/services.ts
/// lists. Bytes go in and bytes come out. It exists only in the build for browsers, where each
/// folder's src/libraries/browser/ uses it in place of the system's libraries.
std::string ask_browser(std::string_view service, std::string_view first = "",
                        std::string_view second = "");

}  // namespace cachechain
