#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

/// A state, in whatever numbers its model chooses.
using State = std::vector<std::uint32_t>;
using StateId = std::uint32_t;

/// Numbers distinct states in order of arrival, and keeps them packed at a byte per small number.
class StateTable {
 public:
  StateId add(std::span<const std::uint32_t> state);
  std::optional<StateId> find(std::span<const std::uint32_t> state) const;
  State operator[](StateId id) const;
  /// The same into a state whose room is used again.
  void read(StateId id, State& state) const;

  std::size_t size() const { return ends_.size() - 1; }
  double bytes() const;

 private:
  std::string_view packed(StateId id) const;
  std::size_t place_of(std::string_view key) const;
  void grow();

  std::string arena_;
  std::vector<std::size_t> ends_{0};
  /// Open addressing; an entry is an id plus one.
  std::vector<StateId> places_ = std::vector<StateId>(16);
  std::string scratch_;
};

}  // namespace cachechain
