#include <cstring>
#include <memory>

#include "base/browser.hpp"
#include "formats/output/json.hpp"
#include "src/bytes/frames.hpp"

namespace cachechain {

// The browser's side is pako, a port of zlib, which checks each frame's sum as zlib does.
Pieces from_gzip(Pieces packed, const std::string& name) {
  const std::string stream = ask_browser("gzipOpen");
  const auto fault = std::make_shared<std::string>();
  return pieces_from(Frames(std::move(packed), name, [stream, fault](auto in, auto out) {
    const Json asked{{"stream", stream}, {"room", out.size()}};
    const Json step = Json::parse(ask_browser("gzipStep", asked.dump(), {in.data(), in.size()}));
    const std::string bytes = ask_browser("gzipOutput", stream);
    std::memcpy(out.data(), bytes.data(), bytes.size());
    *fault = step.at("fault");
    return Unpacked{step.at("taken"), bytes.size(), step.at("endsFrame"),
                    fault->empty() ? nullptr : fault->c_str()};
  }));
}

}  // namespace cachechain
