#include "cachechain/models/topology.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/connected_components.hpp>
#include <cmath>
#include <numeric>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

void check_router_count(double count, std::string_view what) {
  if (!(count >= 1 && count <= Topology::max_routers)) {
    throw BadInput(fmt::format("{} has {} routers, and a topology has 1 to {}", what,
                               grouped(count), grouped(Topology::max_routers)));
  }
}

std::vector<Topology::Router> numbered_routers(std::size_t count) {
  std::vector<Topology::Router> routers(count);
  for (std::size_t r = 0; r < count; ++r) {
    routers[r].name = std::to_string(r + 1);
  }
  return routers;
}

// Lower case, without the accents of Latin-1 and without blanks, hyphens and underscores.
std::string folded(std::string_view name) {
  constexpr std::string_view unaccented = "aaaaaaaceeeeiiiidnooooo-ouuuuyty";
  std::string plain;
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (name[at] == '\xC3' && at + 1 < name.size()) {
      plain += unaccented[name[++at] & 0x1F];
    } else if (name[at] != ' ' && name[at] != '-' && name[at] != '_') {
      plain += name[at];
    }
  }
  return lower_case(plain);
}

}  // namespace

Topology::Topology(std::vector<Router> routers, std::vector<Link> links)
    : routers_(std::move(routers)), links_(std::move(links)), clients_(routers_.size()) {
  check_router_count(routers_.size(), "the graph");
  std::iota(clients_.begin(), clients_.end(), 0);
  boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS> graph(routers_.size());
  for (auto& [a, b] : links_) {
    if (std::max(a, b) >= routers_.size()) {
      throw BadInput(fmt::format("a link ends at router {}, but they are numbered 0 to {}",
                                 std::max(a, b), routers_.size() - 1));
    }
    add_edge(a, b, graph);
    std::tie(a, b) = Link(std::minmax(a, b));
  }
  std::vector<std::size_t> part(routers_.size());
  connected_components(graph, part.data());
  for (std::size_t r = 1; r < routers_.size(); ++r) {
    if (part[r] != part[0]) {
      throw BadInput(fmt::format(
          "the graph is disconnected: no path leads from {} to {}; add a link or remove a node",
          in_quotes(routers_[0].name), in_quotes(routers_[r].name)));
    }
  }
  std::erase_if(links_, [](const Link& link) { return link.first == link.second; });
  std::ranges::sort(links_);
  links_.erase(std::unique(links_.begin(), links_.end()), links_.end());
}

Topology Topology::path(std::size_t caches) {
  check_router_count(caches, "the path");
  Topology path;
  path.routers_ = numbered_routers(caches);
  for (std::size_t r = 1; r < caches; ++r) {
    path.links_.emplace_back(r - 1, r);
  }
  path.clients_ = {0};
  path.next_to_origin_ = {caches - 1};
  return path;
}

Topology Topology::tree(std::size_t branching, std::size_t height) {
  const double b = branching;
  const double levels = std::max<double>(height, 1) - 1;
  const double caches = branching == 1 ? levels : b * (std::pow(b, levels) - 1) / (b - 1);
  check_router_count(caches,
                     fmt::format("a tree of branching {} and height {}", branching, height));
  if (std::pow(b, height) > 1e6) {
    throw BadInput(fmt::format("the tree has {} clients, and the limit is 1,000,000",
                               grouped(std::pow(b, height))));
  }
  Topology tree;
  tree.routers_ = numbered_routers(std::llround(caches));
  for (std::size_t r = 0; r < tree.routers_.size(); ++r) {
    if (r < branching) {
      tree.next_to_origin_.push_back(r);
    } else {
      tree.links_.emplace_back(r / branching - 1, r);
    }
    if ((r + 1) * branching >= tree.routers_.size()) {
      tree.clients_.insert(tree.clients_.end(), branching, r);
    }
  }
  return tree;
}

Topology Topology::levels(const std::vector<std::size_t>& counts) {
  check_router_count(std::accumulate(counts.begin(), counts.end(), 0.0), "the stack of tiers");
  if (std::ranges::count(counts, 0) > 0) {
    throw BadInput("each tier needs at least one cache");
  }
  Topology stack;
  for (std::size_t tier = 0; tier < counts.size(); ++tier) {
    const bool is_last = tier + 1 == counts.size();
    if (!is_last && counts[tier] % counts[tier + 1] != 0) {
      throw BadInput(fmt::format(
          "the {} of tier {} cannot be shared equally among the {} of tier {}; list the tiers from "
          "the clients up, with each count dividing the one before it, as in levels:8,2,1",
          counted(counts[tier], "cache"), tier + 1, counts[tier + 1], tier + 2));
    }
    const std::size_t first = stack.tiers_.size();
    for (std::size_t i = 0; i < counts[tier]; ++i) {
      stack.tiers_.push_back(tier);
      if (is_last) {
        stack.next_to_origin_.push_back(first + i);
      } else {
        stack.links_.emplace_back(first + i,
                                  first + counts[tier] + i / (counts[tier] / counts[tier + 1]));
      }
    }
  }
  stack.routers_ = numbered_routers(stack.tiers_.size());
  stack.clients_.resize(counts.front());
  std::iota(stack.clients_.begin(), stack.clients_.end(), 0);
  return stack;
}

// Knight, Nguyen, Falkner, Bowden and Roughan, The Internet Topology Zoo, 2011 (CC BY 4.0), in its
// order of nodes, without the external peers and with João Pessoa merged into Campina Grande.
Topology Topology::ipe() {
  Topology named;
  for (const std::string& name :
       split("Recife,Maceió,Campina Grande,Brasília,Belo Horizonte,Aracaju,Salvador,Vitória,"
             "Rio de Janeiro,Manaus,Goiânia,Cuiabá,Curitiba,Porto Alegre,Florianópolis,São Paulo,"
             "Porto Velho,Rio Branco,Palmas,Campo Grande,Teresina,Natal,Boa Vista,Macapá,Belém,"
             "São Luís,Fortaleza",
             ',')) {
    named.routers_.push_back({name});
  }
  for (const char* walk :
       {"Recife,Campina Grande,Natal,Fortaleza,São Luís,Belém,Teresina,Recife",
        "Fortaleza,Belo Horizonte,Salvador,Vitória,Rio de Janeiro,São Paulo",
        "São Paulo,Belo Horizonte,Brasília,Rio de Janeiro",
        "São Paulo,Curitiba,Porto Alegre,Florianópolis,São Paulo", "Manaus,Brasília,Boa Vista",
        "Brasília,Macapá", "Salvador,Aracaju,Maceió", "Curitiba,Campo Grande,Cuiabá,Goiânia,Palmas",
        "Cuiabá,Porto Velho,Rio Branco"}) {
    const std::vector<std::string> stops = split(walk, ',');
    for (std::size_t i = 1; i < stops.size(); ++i) {
      named.links_.emplace_back(named.router_named(stops[i - 1]), named.router_named(stops[i]));
    }
  }
  return {named.routers_, named.links_};
}

std::size_t Topology::router_named(std::string_view name) const {
  for (const bool exactly : {true, false}) {
    for (const auto which : {&Router::name, &Router::alias}) {
      const auto matches = [&](const Router& router) {
        return !(router.*which).empty() &&
               (exactly ? router.*which == name : folded(router.*which) == folded(name));
      };
      if (std::ranges::count_if(routers_, matches) == 1) {
        return std::ranges::find_if(routers_, matches) - routers_.begin();
      }
    }
  }
  throw BadInput(fmt::format("the topology has no router {}{}", in_quotes(name),
                             suggestion(name, names_in(routers_))));
}

}  // namespace cachechain
