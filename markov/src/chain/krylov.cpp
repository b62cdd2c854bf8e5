#include "src/chain/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/task.hpp"

namespace cachechain {
namespace {

constexpr int steps_per_round = 250;
constexpr int most_rounds = 60;
constexpr int idle_rounds_allowed = 3;

/// What a round in single precision can gain, and must to be followed by another.
constexpr double most_rough_gain = 4e-6;
constexpr double least_rough_gain = 1e-3;

/// Van der Vorst's BiCGSTAB for A · correction = residual. Memory sets the pace, so each pass does
/// all that it can on one block of the vectors, and sums the blocks in doubles.
template <class Scalar>
class Round {
 public:
  using Values = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  using Precondition = std::function<void(const Values&, Values&, Values&)>;

  /// It uses the residual up.
  Round(const Precondition& precondition, bool singular, Vector& residual)
      : precondition_(precondition), singular_(singular), size_(residual.size()) {
    const double middle = singular ? residual.mean() : 0;
    scale_ = (residual.array() - middle).abs().maxCoeff();
    make_room_in(r_, size_);
    r_ = ((residual.array() - middle) / scale_).template cast<Scalar>();
    residual = Vector();
    for (Values* vector : {&shadow_, &p_, &v_, &t_, &z_, &correction_}) {
      make_room_in(*vector, size_);
    }
  }

  /// Until the residual has shrunk by `factor`. Adds to x if that helps, and says so. `show` gets
  /// the share that is left.
  bool improve(Vector& x, double factor, const std::function<void(double)>& show) {
    // The first touch of large vectors can take seconds, so it too can be stopped.
    for_blocks([&](auto part) {
      part(shadow_) = part(p_) = part(r_);
      part(correction_) = part(z_).setZero();
      advance_task(0);
    });
    Residual now = advance(0, z_);
    const double first = now.spread;
    double p_sum = now.sum;
    for (int step = 0; step < steps_per_round && now.spread > first * factor; ++step) {
      const double rho = now.on_shadow;
      const double alpha = rho / apply(p_, p_sum, v_, shadow_).first;
      if (!std::isfinite(alpha)) {
        break;
      }
      if (now = advance(alpha, v_); now.spread <= first * factor) {
        break;
      }
      const auto [t_on_r, t_on_t] = apply(r_, now.sum, t_, r_);
      const double omega = t_on_r / t_on_t;
      now = advance(omega, t_);
      const auto beta = static_cast<Scalar>(now.on_shadow / rho * alpha / omega);
      p_sum = 0;
      for_blocks([&](auto part) {
        part(p_) = part(r_) + beta * (part(p_) - static_cast<Scalar>(omega) * part(v_));
        p_sum += part(p_).sum();
      });
      show(now.spread / first);
    }
    const bool helps = now.spread < first && correction_.allFinite();
    if (helps) {
      x += scale_ * correction_.template cast<double>();
    }
    return helps;
  }

 private:
  struct Residual {
    double spread = 0;
    double sum = 0;
    double on_shadow = 0;
  };

  template <class Work>
  void for_blocks(Work work) const {
    constexpr Eigen::Index block = 1024;
    for (Eigen::Index first = 0; first < size_; first += block) {
      work([&](Values& whole) {
        return Eigen::Map<Values>(&whole[first], std::min(block, size_ - first));
      });
    }
  }

  /// out = A M⁻¹ in, leaving M⁻¹ in in z. Gives out · other and out · out. Adding the mean moves
  /// the zero eigenvalue to about 1.
  std::pair<double, double> apply(const Values& in, double in_sum, Values& out, Values& other) {
    precondition_(in, z_, out);
    const auto mean = static_cast<Scalar>(singular_ ? in_sum / size_ : 0);
    std::pair<double, double> products;
    for_blocks([&](auto part) {
      part(out).array() += mean;
      products.first += part(out).dot(part(other));
      products.second += part(out).squaredNorm();
    });
    return products;
  }

  /// A step of this length along z, whose product with A is given.
  Residual advance(Scalar length, Values& product) {
    Residual now;
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for_blocks([&](auto part) {
      part(correction_) += length * part(z_);
      part(r_) -= length * part(product);
      least = std::min<double>(least, part(r_).minCoeff());
      most = std::max<double>(most, part(r_).maxCoeff());
      now.sum += part(r_).sum();
      now.on_shadow += part(r_).dot(part(shadow_));
    });
    now.spread = singular_ ? most - least : std::max(most, -least);
    now.spread = std::isnan(now.sum) ? now.sum : now.spread;
    return now;
  }

  const Precondition& precondition_;
  bool singular_;
  Eigen::Index size_;
  /// The vectors are in units of this, so that small residuals fit single precision.
  double scale_ = 1;
  Values r_, shadow_, p_, v_, t_, z_, correction_;
};

class Iteration {
 public:
  explicit Iteration(const LinearSystem& system) : system_(system) {}

  double run(Vector& x, double target) {
    double error = judge(x);
    double best = error;
    first_error_ = std::isfinite(error) ? error : 1;
    digits_wanted_ = std::log(first_error_ / target);
    bool rough = static_cast<bool>(system_.precondition_roughly);
    for (int round = 0, idle = 0;
         error > target && round < most_rounds && idle < idle_rounds_allowed; ++round) {
      const double factor = std::max(std::isfinite(error) ? 0.4 * target / error : 1e-6,
                                     rough ? most_rough_gain : 1e-14);
      const auto shown = [&](double left) { show(error * left); };
      if (rough) {
        Round<float>(system_.precondition_roughly, system_.singular, r_).improve(x, factor, shown);
      } else if (!Round<double>(system_.precondition, system_.singular, r_)
                      .improve(x, factor, shown)) {
        smooth(x);
      }
      error = judge(x);
      idle = error < 0.7 * best || rough ? 0 : idle + 1;
      rough = rough && error < std::max(least_rough_gain, 3 * factor) * best;
      best = std::min(best, error);
    }
    return error;
  }

 private:
  double judge(const Vector& x) {
    task_.advance(0);
    make_room_in(r_, x.size());
    const double error = system_.judge(x, r_);
    task_.advance(0);
    return error;
  }

  // The error falls by about the same factor in each step, so its digits measure the way.
  void show(double error) {
    digits_won_ = std::fmax(digits_won_, std::log(first_error_ / error));
    task_.reach(digits_won_, digits_wanted_);
  }

  // BiCGSTAB can break down or diverge. Damped sweeps cannot, and they give it a new start.
  void smooth(Vector& x) {
    Vector z(x.size());
    Vector product(x.size());
    for (int sweep = 0; sweep < 50; ++sweep) {
      judge(x);
      if (system_.singular) {
        r_.array() -= r_.mean();
      }
      system_.precondition(r_, z, product);
      x += 0.7 * z;
      task_.advance(0);
    }
  }

  const LinearSystem& system_;
  Task task_{"solving", 2};
  double first_error_ = 1;
  double digits_wanted_ = 1;
  double digits_won_ = 0;
  Vector r_;
};

}  // namespace

double iterate(const LinearSystem& system, Vector& x, double target) {
  const double error = Iteration(system).run(x, target);
  return x.allFinite() && !std::isnan(error) ? error : std::numeric_limits<double>::infinity();
}

}  // namespace cachechain
