#include "src/byte_stack.hpp"

#include <algorithm>

namespace cachechain {
namespace {

/// The children of a node fill one cache line.
constexpr std::size_t children = 8;

}  // namespace

bool ByteStack::learn_sizes(const RequestBatch& batch, std::size_t catalogue) {
  known_.resize(catalogue);
  bool are_kept = true;
  for (std::size_t row = 0; row < batch.size(); ++row) {
    std::uint64_t& size = known_[batch.contents[row]].size;
    if (size == unknown_size) {
      size = batch.sizes[row].count;
    }
    are_kept &= size == batch.sizes[row].count;
  }
  return are_kept;
}

std::optional<std::uint64_t> ByteStack::request(Content content) {
  if (levels_.empty() || contents_.size() == levels_.front().size()) {
    squeeze();
  }
  const Known known = known_[content];
  push(content);
  if (known.slot == no_place) {
    return std::nullopt;
  }
  // The later slots include the content's own new one.
  std::uint64_t room = 0;
  for (std::size_t node = known.slot; LargeVector<std::uint64_t>& level : levels_) {
    const std::size_t first = node - node % children;
    for (std::size_t child = 0; child < children; ++child) {
      room += level[first + child] * static_cast<std::uint64_t>(child > node % children);
    }
    level[node] -= known.size;
    node /= children;
  }
  return room;
}

RequestColumns ByteStack::held_in(std::uint64_t capacity) const {
  RequestColumns held;
  for (std::size_t slot = contents_.size(); slot-- > 0;) {
    const Known& known = known_[contents_[slot]];
    if (known.slot != slot) {
      continue;
    }
    if (known.size > capacity) {
      break;
    }
    capacity -= known.size;
    held.contents.push_back(contents_[slot]);
    held.sizes.push_back({known.size});
  }
  std::ranges::reverse(held.contents);
  std::ranges::reverse(held.sizes);
  return held;
}

void ByteStack::push(Content content) {
  Known& known = known_[content];
  known.slot = contents_.size();
  contents_.push_back(content);
  for (std::size_t node = known.slot; LargeVector<std::uint64_t>& level : levels_) {
    level[node] += known.size;
    node /= children;
  }
}

void ByteStack::squeeze() {
  std::vector<Content> standing;
  for (std::size_t slot = 0; slot < contents_.size(); ++slot) {
    if (known_[contents_[slot]].slot == slot) {
      standing.push_back(contents_[slot]);
    }
  }
  levels_.clear();
  for (std::size_t nodes = 2 * standing.size() + 4096; nodes > 1;) {
    nodes = (nodes + children - 1) / children;
    levels_.emplace_back(nodes * children);
  }
  contents_.clear();
  std::ranges::for_each(standing, [&](Content content) { push(content); });
}

}  // namespace cachechain
