#pragma once

#include <array>
#include <complex>

#include "cachechain/markov/chain.hpp"

namespace cachechain {

/// Where the parts of a chain's diagram stand, around 0 and with y downwards. A letter is about 8
/// units wide.
struct DiagramLayout {
  using Spot = std::complex<double>;

  struct Arrow {
    std::size_t from = 0;
    std::size_t to = 0;
    std::string label;
    /// A cubic Bézier curve.
    std::array<Spot, 4> curve;
    Spot label_spot;
  };

  /// Half the width and half the height of each state's ellipse, and of the whole.
  Spot state_size;
  Spot size;
  std::vector<Spot> states;
  std::vector<Arrow> arrows;
  bool has_room_for_labels = false;
};

DiagramLayout lay_out_diagram(const ChainReport& chain);

}  // namespace cachechain
