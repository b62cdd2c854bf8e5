#include "src/approximation/following/place_chain.hpp"

#include <cstdint>
#include <map>

#include "cachechain/base/errors.hpp"
#include "src/chain/krylov.hpp"

namespace cachechain {
namespace {

/// A state's number has a digit for each row: the place, or `places` for out. So pushes raise the
/// number and requests lower it. The generator is Q = pushes + requests − leaving, where the
/// content's requests form a stochastic matrix that is a product over the rows.
class PlaceChain {
 public:
  PlaceChain(const std::vector<PlaceRow>& rows, const std::vector<double>& pushes) : rows_(rows) {
    for (const PlaceRow& row : rows) {
      strides_.push_back(size_);
      size_ *= row.places + 1;
    }
    for (std::size_t holding = 0; holding < pushes.size(); ++holding) {
      pushes_.push_back(pushes_within(holding, pushes));
    }
    holding_.assign(size_, 0);
    idle_ = Vector::Ones(size_);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for_each_run(k, [&](Eigen::Index first, std::size_t place) {
        for (Eigen::Index state = first; state < first + strides_[k]; ++state) {
          holding_[state] |= (place < rows[k].places ? 1 : 0) << k;
          idle_[state] *= request_moves(k, place) ? 1 - rows[k].delivery : 1;
        }
      });
    }
    stay_.resize(size_);
    for (Eigen::Index state = 0; state < size_; ++state) {
      double leaving = 1 - idle_[state];
      for (const Push& push : pushes_[holding_[state]]) {
        leaving += push.rate;
      }
      stay_[state] = 1 / leaving;
    }
  }

  // With r the indicator of the last state, its probability lies between the least and the greatest
  // entry of r + Q h, whatever h is.
  double chance_of_last(double tolerance) {
    double chance = 0;
    const auto precondition = [&](const Vector& in, Vector& out, Vector& product) {
      for (Eigen::Index state = size_ - 1; state >= 0; --state) {
        out[state] = (in[state] + pushed(out, state)) * stay_[state];
      }
      request(out, product);
      product = in - product;
    };
    const auto judge = [&](const Vector& h, Vector& residual) {
      request(h, residual);
      for (Eigen::Index state = 0; state < size_; ++state) {
        residual[state] += pushed(h, state) - h[state] / stay_[state];
      }
      residual[size_ - 1] += 1;
      chance = (residual.maxCoeff() + residual.minCoeff()) / 2;
      return residual.maxCoeff() - chance;
    };
    Vector h = Vector::Zero(size_);
    if (!(iterate({precondition, judge, true}, h, tolerance) <= tolerance)) {
      throw NoAnswer("the approximation did not converge; use simulate");
    }
    return chance;
  }

 private:
  struct Push {
    Eigen::Index step;
    double rate;
  };

  std::vector<Push> pushes_within(std::size_t holding, const std::vector<double>& pushes) const {
    std::map<Eigen::Index, double, std::greater<>> rates;
    for (std::size_t set = 1; set < pushes.size(); ++set) {
      Eigen::Index step = 0;
      for (std::size_t k = 0; k < rows_.size(); ++k) {
        step += ((set & holding) >> k & 1) * strides_[k];
      }
      if (step > 0 && pushes[set] > 0) {
        rates[step] += pushes[set];
      }
    }
    std::vector<Push> within;
    within.reserve(rates.size());
    for (const auto& [step, rate] : rates) {
      within.push_back({step, rate});
    }
    return within;
  }

  /// Calls visit(first, place) for each run of `strides_[k]` states that agree on the place in k.
  template <class Visit>
  void for_each_run(std::size_t k, Visit visit) const {
    for (Eigen::Index first = 0; first < size_;) {
      for (std::size_t place = 0; place <= rows_[k].places; ++place, first += strides_[k]) {
        visit(first, place);
      }
    }
  }

  bool request_moves(std::size_t k, std::size_t place) const {
    return rows_[k].renews ? place > 0 : place == rows_[k].places;
  }

  double pushed(const Vector& h, Eigen::Index state) const {
    double sum = 0;
    for (const auto& [step, rate] : pushes_[holding_[state]]) {
      sum += rate * h[state + step];
    }
    return sum;
  }

  /// out = requests · h, without the requests that change nothing.
  void request(const Vector& h, Vector& out) const {
    out = h;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      for_each_run(k, [&](Eigen::Index first, std::size_t place) {
        if (request_moves(k, place)) {
          const Eigen::Index back = place * strides_[k];
          for (Eigen::Index state = first; state < first + strides_[k]; ++state) {
            out[state] += rows_[k].delivery * (out[state - back] - out[state]);
          }
        }
      });
    }
    out -= idle_.cwiseProduct(h);
  }

  std::vector<PlaceRow> rows_;
  std::vector<Eigen::Index> strides_;
  Eigen::Index size_ = 1;
  /// By the set of rows that hold the content.
  std::vector<std::vector<Push>> pushes_;
  /// By state: that set, the chance that a request changes nothing, and the mean time spent there.
  std::vector<std::uint8_t> holding_;
  Vector idle_;
  Vector stay_;
};

}  // namespace

double chance_in_no_row(const std::vector<PlaceRow>& rows, const std::vector<double>& pushes,
                        double tolerance) {
  return PlaceChain(rows, pushes).chance_of_last(tolerance);
}

}  // namespace cachechain
