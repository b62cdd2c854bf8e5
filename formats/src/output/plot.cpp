#include "formats/output/plot.hpp"

#include "base/text.hpp"

namespace cachechain {

std::string plot_ending(const std::filesystem::path& name) {
  const std::vector<std::string> endings{".svg", ".png", ".pdf", ".gp"};
  return endings[choose("file ending", name.extension().string(), endings)];
}

}  // namespace cachechain
