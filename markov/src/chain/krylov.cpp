#include "src/chain/krylov.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "base/task.hpp"

namespace cachechain {
namespace {

constexpr int steps_per_round = 250;
constexpr int most_rounds = 60;
constexpr int idle_rounds_allowed = 3;

class Iteration {
 public:
  Iteration(const LinearSystem& system, Eigen::Index size) : system_(system) {
    for (Vector* vector : {&r_, &shadow_, &p_, &v_, &t_, &z_, &correction_}) {
      vector->resize(size);
    }
  }

  double run(Vector& x, double target) {
    double error = system_.judge(x, r_);
    double best = error;
    first_error_ = std::isfinite(error) ? error : 1;
    digits_wanted_ = std::log(first_error_ / target);
    for (int round = 0, idle = 0;
         error > target && round < most_rounds && idle < idle_rounds_allowed; ++round) {
      if (stabilised_round(std::isfinite(error) ? 0.4 * target / error : 1e-6, error)) {
        x += correction_;
      } else {
        smooth(x);
      }
      error = system_.judge(x, r_);
      idle = error < 0.7 * best ? 0 : idle + 1;
      best = std::min(best, error);
    }
    return error;
  }

 private:
  // The error falls by about the same factor in each step, so its digits measure the way.
  void show(double error) {
    digits_won_ = std::fmax(digits_won_, std::log(first_error_ / error));
    task_.reach(digits_won_, digits_wanted_);
  }

  double spread(const Vector& r) const {
    return system_.singular ? r.maxCoeff() - r.minCoeff() : r.lpNorm<Eigen::Infinity>();
  }

  // out = A M⁻¹ in, leaving M⁻¹ in in z. Adding the mean moves the zero eigenvalue to about 1.
  void apply(const Vector& in, Vector& out) {
    system_.precondition(in, z_, out);
    if (system_.singular) {
      out.array() += in.mean();
    }
  }

  // Van der Vorst's BiCGSTAB on the residual in r, until that has shrunk by `factor`.
  bool stabilised_round(double factor, double error) {
    if (system_.singular) {
      r_.array() -= r_.mean();
    }
    const double first = spread(r_);
    const double goal = first * std::max(factor, 1e-14);
    shadow_ = p_ = r_;
    correction_.setZero();
    double rho = shadow_.dot(r_);
    double left = first;
    for (int step = 0; step < steps_per_round && left > goal; ++step) {
      apply(p_, v_);
      const double alpha = rho / shadow_.dot(v_);
      if (!std::isfinite(alpha)) {
        break;
      }
      correction_ += alpha * z_;
      r_ -= alpha * v_;
      if (left = spread(r_); left <= goal) {
        break;
      }
      apply(r_, t_);
      const double omega = t_.dot(r_) / t_.squaredNorm();
      correction_ += omega * z_;
      r_ -= omega * t_;
      left = spread(r_);
      const double previous = std::exchange(rho, shadow_.dot(r_));
      p_ = r_ + (rho / previous) * (alpha / omega) * (p_ - omega * v_);
      show(error * left / first);
    }
    return left < first && correction_.allFinite();
  }

  // BiCGSTAB can break down or diverge. Damped sweeps cannot, and they give it a new start.
  void smooth(Vector& x) {
    for (int sweep = 0; sweep < 50; ++sweep) {
      system_.judge(x, r_);
      if (system_.singular) {
        r_.array() -= r_.mean();
      }
      system_.precondition(r_, z_, t_);
      x += 0.7 * z_;
      task_.advance(0);
    }
  }

  const LinearSystem& system_;
  Task task_{"solving", 2};
  double first_error_ = 1;
  double digits_wanted_ = 1;
  double digits_won_ = 0;
  Vector r_, shadow_, p_, v_, t_, z_, correction_;
};

}  // namespace

double iterate(const LinearSystem& system, Vector& x, double target) {
  const double error = Iteration(system, x.size()).run(x, target);
  return x.allFinite() && !std::isnan(error) ? error : std::numeric_limits<double>::infinity();
}

}  // namespace cachechain
