#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cachechain {

/// Routers, the links between them, and where clients and the origin are attached.
class Topology {
 public:
  static constexpr std::size_t max_routers = 20'000;

  struct Router {
    std::string name;
    /// Another name that finds it, such as its id in a file.
    std::string alias;
  };
  using Link = std::pair<std::size_t, std::size_t>;

  /// Every router gets a client one link away. Throws BadInput unless the graph is connected.
  Topology(std::vector<Router> routers, std::vector<Link> links);

  /// A client, the caches numbered from the client's end, and the origin.
  static Topology path(std::size_t caches);
  /// The origin at the root, clients as leaves, and caches between, numbered level by level.
  static Topology tree(std::size_t branching, std::size_t height);
  /// Tiers of so many caches, from the clients up, and numbered in that order. Each cache of the
  /// first tier has one client, and the origin is above the last. Each count must divide the one
  /// before it.
  static Topology levels(const std::vector<std::size_t>& counts);

  /// Brazil's research backbone, after the Internet Topology Zoo's map of 2010.
  static Topology ipe();

  const std::vector<Router>& routers() const { return routers_; }
  /// Without loops or repeats.
  const std::vector<Link>& links() const { return links_; }
  /// For each client, its router.
  const std::vector<std::size_t>& clients() const { return clients_; }
  /// The routers next to the origin of a path, a tree or tiers. Empty where the origin is free to
  /// choose.
  const std::vector<std::size_t>& next_to_origin() const { return next_to_origin_; }

  /// For `levels`, each router's tier, counted from 0 next to the clients. Otherwise it is empty.
  const std::vector<std::size_t>& tiers() const { return tiers_; }
  std::size_t tier_count() const { return tiers_.empty() ? 0 : tiers_.back() + 1; }

  /// By name or alias, whatever the letter case and accents; else throws BadInput.
  std::size_t router_named(std::string_view name) const;

 private:
  Topology() = default;

  std::vector<Router> routers_;
  std::vector<Link> links_;
  std::vector<std::size_t> clients_;
  std::vector<std::size_t> next_to_origin_;
  std::vector<std::size_t> tiers_;
};

}  // namespace cachechain
