#include "src/output/diagram_layout.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "formats/output/chain_diagram.hpp"

namespace cachechain {
namespace {

using Spot = DiagramLayout::Spot;
using Arrow = DiagramLayout::Arrow;

Spot half_size_of(const std::string& label) { return {3.8 * label.size() + 2, 9}; }

/// Each state's place on the circle. Swapping two at a time shortens the arrows, and so
/// spares crossings.
std::vector<std::size_t> places_on_circle(std::size_t states, const std::vector<Arrow>& arrows) {
  const auto length = [&](const std::vector<std::size_t>& places) {
    return std::accumulate(
        arrows.begin(), arrows.end(), std::size_t{0}, [&](std::size_t sum, const Arrow& arrow) {
          const std::size_t ahead = (places[arrow.to] + states - places[arrow.from]) % states;
          return sum + std::min(ahead, states - ahead);
        });
  };
  std::vector<std::size_t> places(states);
  std::iota(places.begin(), places.end(), 0);
  for (std::size_t before = SIZE_MAX, least = length(places);
       least < std::exchange(before, least);) {
    for (std::size_t pair = 0; pair < states * states; ++pair) {
      std::vector<std::size_t> swapped = places;
      std::swap(swapped[pair / states], swapped[pair % states]);
      if (const std::size_t tried = length(swapped); tried < least) {
        least = tried;
        places = swapped;
      }
    }
  }
  return places;
}

Spot along(const Arrow& arrow, double t) {
  const auto& [a, b, c, d] = arrow.curve;
  const double s = 1 - t;
  return s * s * (s * a + 3 * t * b) + t * t * (3 * s * c + t * d);
}

// An arrow bends to its right, so that two opposite ones part. A loop points outwards.
void shape(Arrow& arrow, const DiagramLayout& layout) {
  const auto rim = [&](Spot state, Spot towards) {
    const Spot way = towards - state;
    return state + way / std::hypot(way.real() / layout.state_size.real(),
                                    way.imag() / layout.state_size.imag());
  };
  const Spot from = layout.states[arrow.from];
  const Spot to = layout.states[arrow.to];
  const Spot out = from / std::abs(from);
  const Spot tip = rim(from, from + out);
  const bool is_loop = arrow.from == arrow.to;
  // In a crowded circle an arrow also bends inwards, to pass clear of the states between its ends.
  const double inwards =
      layout.has_room_for_labels ? 0 : 0.25 * std::min(std::abs(to - from) / std::abs(from), 1.0);
  const Spot first =
      is_loop ? tip + out * Spot(42, -28) : (1 - inwards) * (from + (to - from) * Spot(0.33, 0.09));
  const Spot second =
      is_loop ? tip + out * Spot(42, 28) : (1 - inwards) * (from + (to - from) * Spot(0.67, 0.09));
  arrow.curve = {rim(from, first), first, second, rim(to, second)};
  // The moves of one state all lead to different states, so labels outside those never collide.
  const Spot outwards = to / std::abs(to);
  const Spot outside = rim(to, to + outwards) + (is_loop ? 42.0 : 14.0) * outwards +
                       outwards.real() * half_size_of(arrow.label).real();
  arrow.label_spot = is_loop || !layout.has_room_for_labels ? outside : along(arrow, 0.5);
}

/// How much of the states, arrows and other labels this arrow's label would hide at `spot`.
double hidden_at(Spot spot, const Arrow& arrow, const DiagramLayout& layout) {
  const auto overlap = [&](Spot other, Spot half_size) {
    const Spot room = half_size_of(arrow.label) + half_size;
    return std::max(room.real() - std::abs((spot - other).real()), 0.0) *
           std::max(room.imag() - std::abs((spot - other).imag()), 0.0);
  };
  double hidden = 0;
  for (const Spot state : layout.states) {
    hidden += 10 * overlap(state, layout.state_size + Spot(10, 10));
  }
  for (const Arrow& other : layout.arrows) {
    if (&other != &arrow) {
      hidden += 30 * overlap(other.label_spot, half_size_of(other.label) + Spot(2, 2));
      for (int step = 0; step <= 40; ++step) {
        hidden += overlap(along(other, step / 40.0), 0);
      }
    }
  }
  return hidden;
}

/// Slides each label along its arrow to where it hides least, a few times over.
void spread_labels(DiagramLayout& layout) {
  for (int round = 0; round < 4; ++round) {
    for (Arrow& arrow : layout.arrows) {
      for (int step = 3; step <= 17 && arrow.from != arrow.to; ++step) {
        const Spot spot = along(arrow, step / 20.0);
        if (hidden_at(spot, arrow, layout) < hidden_at(arrow.label_spot, arrow, layout)) {
          arrow.label_spot = spot;
        }
      }
    }
  }
}

}  // namespace

DiagramLayout lay_out_diagram(const ChainReport& chain) {
  const std::size_t states = chain.labels.size();
  DiagramLayout layout{.state_size = {26, 20},
                       .has_room_for_labels = states <= most_states_with_labelled_arrows};
  double widest_label = 0;
  for (std::size_t t = 0; t < chain.transitions.size(); ++t) {
    if (const auto& [from, to, weight] = chain.transitions[t]; !chain.continuous || from != to) {
      const std::string label = arrow_label(cause_of(chain, t), weight, 3);
      layout.arrows.push_back({from, to, label});
      widest_label = std::max(widest_label, 2 * half_size_of(label).real());
    }
  }
  for (const std::string& label : chain.labels) {
    layout.state_size.real(std::max(layout.state_size.real(), 8 + half_size_of(label).real()));
  }
  const double label_room = layout.has_room_for_labels ? widest_label : 0;
  const double radius = std::max(80 + label_room + 4 * std::min<double>(layout.arrows.size(), 40),
                                 (layout.state_size.real() + 18) * states / std::numbers::pi);
  layout.size = Spot(radius + 50 + widest_label, radius + 62) + layout.state_size;
  for (const std::size_t place : places_on_circle(states, layout.arrows)) {
    layout.states.push_back(std::polar(radius, std::numbers::pi * (2.0 * place / states - 0.5)));
  }
  std::ranges::for_each(layout.arrows, [&](Arrow& arrow) { shape(arrow, layout); });
  if (layout.has_room_for_labels) {
    spread_labels(layout);
  }
  return layout;
}

}  // namespace cachechain
