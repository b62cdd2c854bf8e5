#include "src/formulas/convolution.hpp"

#include <Eigen/Core>
#include <optional>

namespace cachechain {
namespace {

bool series_serves(std::int64_t a, std::int64_t b) {
  // Up to this a + b, P(no content of a crowd counts) is far from underflow.
  constexpr std::int64_t greatest_degree = 64;
  // Past this a · b, inversion is quicker.
  constexpr std::int64_t most_cells = 500;
  return a + b <= greatest_degree && a * b <= most_cells;
}

/// With this many contents for each degree, the series' alternating terms hardly cancel.
constexpr std::size_t crowd_per_degree = 3;

bool is_crowd(const CompressedCatalogue::Panel& panel, std::int64_t a, std::int64_t b) {
  return series_serves(a, b) &&
         panel.contents > std::max<std::size_t>(crowd_per_degree * (a + b), panel.nodes);
}

/// Panels with too many contents to take one by one. Their generating function F is the product of
/// f^count, with f = neither + first · x + second · y + both · xy, as a power series in x and y.
/// Tables have the coefficient of x^i y^j at i · (b + 1) + j.
class Crowd {
 public:
  Crowd(const CompressedCatalogue& catalogue, std::span<const Toss> tosses,
        std::span<const std::size_t> nodes, Eigen::Index a, Eigen::Index b)
      : a_(a),
        b_(b),
        count_(nodes.size()),
        odds_(nodes.size(), 4),
        inverse_(Eigen::ArrayXXd::Zero(nodes.size(), (a + 1) * (b + 1))) {
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      const auto [neither, first, second, both] = tosses[nodes[n]];
      count_[n] = catalogue.nodes()[nodes[n]].count;
      odds_.row(n) << 1 / neither, first / neither, second / neither, both / neither;
      log_none_ -= count_[n] * std::log1p((first + second + both) / neither);
    }
    inverse(0, 0) = 1;
    for (Eigen::Index i = 0; i < a; ++i) {
      for (Eigen::Index j = i == 0 ? 1 : 0; j < b; ++j) {
        inverse(i, j) = -(odds_.col(1) * inverse(i - 1, j) + odds_.col(2) * inverse(i, j - 1) +
                          odds_.col(3) * inverse(i - 1, j - 1));
      }
    }
  }

  // With E = x ∂/∂x + y ∂/∂y, E F = F · Σ count · E f / f. That gives each coefficient from lower
  // ones.
  Eigen::ArrayXd masses() {
    const Eigen::Index stride = b_ + 1;
    // The sum's coefficients from the last to the first, so that the convolution runs forwards.
    Eigen::VectorXd slopes = Eigen::VectorXd::Zero(a_ * stride);
    Eigen::VectorXd mass = slopes;
    mass[0] = std::exp(log_none_);
    for (Eigen::Index i = 0; i < a_; ++i) {
      for (Eigen::Index j = i == 0 ? 1 : 0; j < b_; ++j) {
        const Eigen::Index from = slopes.size() - 1 - (i * stride + j);
        slopes[from] = (count_ * (odds_.col(3) * inverse(i - 1, j - 1) - inverse(i, j))).sum();
        double sum = 0;
        for (Eigen::Index k = 0; k <= i; ++k) {
          sum += mass.segment(k * stride, j + 1).dot(slopes.segment(from + k * stride, j + 1));
        }
        mass[i * stride + j] = sum / (i + j);
      }
    }
    return mass;
  }

  /// By node, from the masses of all the contents' counts: dividing by f takes one content out.
  Eigen::ArrayXd others_below(const Eigen::ArrayXd& all) {
    Eigen::ArrayXd below = Eigen::ArrayXd::Zero(count_.size());
    std::vector<double> at_most(b_);
    for (Eigen::Index i = 0; i < a_; ++i) {
      double in_row = 0;
      for (Eigen::Index j = 0; j < b_; ++j) {
        in_row += all[i * (b_ + 1) + j];
        at_most[j] += in_row;
        below += at_most[j] * inverse(a_ - 1 - i, b_ - 1 - j);
      }
    }
    return below * odds_.col(0);
  }

 private:
  /// By node, a coefficient of neither / f. Those at −1 are 0.
  Eigen::ArrayXXd::ColXpr inverse(Eigen::Index i, Eigen::Index j) {
    return inverse_.col((i + 1) * (b_ + 1) + j + 1);
  }

  Eigen::Index a_;
  Eigen::Index b_;
  Eigen::ArrayXd count_;
  /// 1, first, second and both, each divided by neither.
  Eigen::ArrayX4d odds_;
  Eigen::ArrayXXd inverse_;
  double log_none_ = 0;
};

}  // namespace

std::size_t convolved_singly(std::size_t contents, std::int64_t a, std::int64_t b) {
  if (series_serves(a, b)) {
    return crowd_per_degree * (a + b);
  }
  // Past this many cells over all the contents, inversion is quicker.
  constexpr double most_cells = 1.2e5;
  return 1.0 * contents * a * b <= most_cells ? contents : 0;
}

double convolution_work(const CompressedCatalogue& catalogue, std::int64_t a, std::int64_t b) {
  const double cells = a * (b + 1.0);
  double terms = 0;
  double series = 0;
  for (const auto& panel : catalogue.panels()) {
    if (is_crowd(panel, a, b)) {
      terms += panel.nodes;
      series = cells * cells / 2;
    } else if (panel.interpolated) {
      return HUGE_VAL;
    } else {
      terms += panel.contents;
    }
  }
  return terms * (7 * cells + 250) + series;
}

// A cell is a pair of counts. The last column and row are zeros that stand for "too many".
std::vector<double> convolved_others_below(const CompressedCatalogue& catalogue,
                                           std::span<const Toss> tosses, std::int64_t a,
                                           std::int64_t b) {
  const Eigen::Index stride = b + 1;
  const Eigen::Index cells = a * stride;
  const Eigen::Index margin = stride + 1;
  // The node of each content that is taken singly.
  std::vector<std::size_t> node_of;
  std::vector<std::size_t> crowded;
  for (const auto& panel : catalogue.panels()) {
    for (std::size_t j = panel.first_node; j < panel.first_node + panel.nodes; ++j) {
      if (is_crowd(panel, a, b)) {
        crowded.push_back(j);
      } else {
        node_of.insert(node_of.end(), std::llround(catalogue.nodes()[j].count), j);
      }
    }
  }
  Eigen::ArrayXd inside = Eigen::ArrayXd::Ones(cells);
  inside(Eigen::seqN(b, a, stride)) = 0;

  // Column i: from these counts, the chance that the contents from i on leave room in both.
  Eigen::ArrayXXd room(cells + margin, node_of.size() + 1);
  room.bottomRows(margin) = 0;
  room.col(room.cols() - 1).head(cells) = inside;
  for (Eigen::Index i = room.cols() - 1; i > 1; --i) {
    const auto [neither, first, second, both] = tosses[node_of[i - 1]];
    const auto later = [&](Eigen::Index shift) { return room.col(i).segment(shift, cells); };
    room.col(i - 1).head(cells) = inside * (neither * later(0) + second * later(1) +
                                            first * later(stride) + both * later(margin));
  }

  // The counts among the contents before i and the crowd, behind a margin of zeros.
  Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(margin + cells);
  Eigen::ArrayXd next = counts;
  std::optional<Crowd> crowd;
  if (crowded.empty()) {
    counts[margin] = 1;
  } else {
    counts.tail(cells) = crowd.emplace(catalogue, tosses, crowded, a, b).masses();
  }
  std::vector<double> below(tosses.size());
  for (Eigen::Index i = 0; i + 1 < room.cols(); ++i) {
    const auto [neither, first, second, both] = tosses[node_of[i]];
    const auto earlier = [&](Eigen::Index shift) { return counts.segment(margin - shift, cells); };
    below[node_of[i]] = (earlier(0) * room.col(i + 1).head(cells)).sum();
    next.tail(cells) = inside * (neither * earlier(0) + second * earlier(1) +
                                 first * earlier(stride) + both * earlier(margin));
    counts.swap(next);
  }
  if (crowd) {
    const Eigen::ArrayXd in_crowd = crowd->others_below(counts.tail(cells));
    for (std::size_t n = 0; n < crowded.size(); ++n) {
      below[crowded[n]] = in_crowd[n];
    }
  }
  return below;
}

}  // namespace cachechain
