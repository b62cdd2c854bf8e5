#include "markov/chain/state_table.hpp"

namespace cachechain {
namespace {

// Seven bits a byte; the top bit says that more follow.
void pack(std::span<const std::uint32_t> state, std::string& bytes) {
  constexpr std::size_t most_bytes = 5;
  bytes.resize(most_bytes * state.size());
  char* end = bytes.data();
  for (std::uint32_t number : state) {
    for (; number >= 0x80; number >>= 7) {
      *end++ = static_cast<char>(number | 0x80);
    }
    *end++ = static_cast<char>(number);
  }
  bytes.resize(end - bytes.data());
}

}  // namespace

StateId StateTable::add(std::span<const std::uint32_t> state) {
  pack(state, scratch_);
  const std::size_t place = place_of(scratch_);
  if (places_[place] != 0) {
    return places_[place] - 1;
  }
  arena_ += scratch_;
  ends_.push_back(arena_.size());
  places_[place] = size();
  if (2 * size() > places_.size()) {
    grow();
  }
  return size() - 1;
}

std::optional<StateId> StateTable::find(std::span<const std::uint32_t> state) const {
  std::string key;
  pack(state, key);
  const StateId entry = places_[place_of(key)];
  return entry == 0 ? std::nullopt : std::optional(entry - 1);
}

State StateTable::operator[](StateId id) const {
  State state;
  state.reserve(packed(id).size());
  read(id, state);
  return state;
}

void StateTable::read(StateId id, State& state) const {
  state.clear();
  std::uint32_t number = 0;
  int shift = 0;
  for (const char byte : packed(id)) {
    number |= static_cast<std::uint32_t>(byte & 0x7F) << shift;
    shift += 7;
    if ((byte & 0x80) == 0) {
      state.push_back(number);
      number = 0;
      shift = 0;
    }
  }
}

double StateTable::bytes() const {
  return arena_.capacity() + 8.0 * ends_.capacity() + 4.0 * places_.size();
}

std::string_view StateTable::packed(StateId id) const {
  return {arena_.data() + ends_[id], ends_[id + 1] - ends_[id]};
}

std::size_t StateTable::place_of(std::string_view key) const {
  const std::size_t mask = places_.size() - 1;
  std::size_t place = std::hash<std::string_view>()(key) & mask;
  while (places_[place] != 0 && packed(places_[place] - 1) != key) {
    place = (place + 1) & mask;
  }
  return place;
}

void StateTable::grow() {
  places_.assign(2 * places_.size(), 0);
  for (StateId id = 0; id < size(); ++id) {
    places_[place_of(packed(id))] = id + 1;
  }
}

}  // namespace cachechain
