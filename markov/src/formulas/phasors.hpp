#pragma once

#include <array>
#include <cmath>
#include <complex>

namespace cachechain {

using Phasor = std::complex<double>;

/// A product without the standard one's care for infinities.
inline Phasor phasor_product(Phasor a, Phasor b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Four complex numbers by their parts, so that one vector instruction works on them all.
struct alignas(32) Phasors {
  static constexpr int lanes = 4;
  using Lanes = double __attribute__((vector_size(lanes * sizeof(double))));

  Lanes real{};
  Lanes imag{};

  Phasor at(int lane) const { return {real[lane], imag[lane]}; }
  void set(int lane, Phasor value) {
    real[lane] = value.real();
    imag[lane] = value.imag();
  }

  [[gnu::always_inline]] Phasors conjugate() const { return {real, -imag}; }
  [[gnu::always_inline]] Phasors plus_one() const { return {1 + real, imag}; }
  [[gnu::always_inline]] Phasors operator+(const Phasors& other) const {
    return {real + other.real, imag + other.imag};
  }
  [[gnu::always_inline]] Phasors operator*(double factor) const {
    return {real * factor, imag * factor};
  }
  [[gnu::always_inline]] Phasors operator*(const Phasors& other) const {
    return {real * other.real - imag * other.imag, real * other.imag + imag * other.real};
  }
};

/// 1, 1/3, 1/5, ...
inline constexpr std::array<double, 24> odd_reciprocals = [] {
  std::array<double, 24> all{};
  for (std::size_t k = 0; k < all.size(); ++k) {
    all[k] = 1.0 / (2 * k + 1);
  }
  return all;
}();

/// log(1 + u), from the series of atanh for its real part and of atan for its imaginary part. For
/// |u|² < 1/8 the error is below (1.4 |u|²)^(terms + 1/2).
[[gnu::always_inline]] inline Phasors log1p_by_series(const Phasors& u, std::size_t terms) {
  const Phasors::Lanes growth = u.real * (2 + u.real) + u.imag * u.imag;
  const Phasors::Lanes inverse = 1 / ((2 + growth) * (1 + u.real));
  const Phasors::Lanes ratio = growth * (1 + u.real) * inverse;
  const Phasors::Lanes slope = u.imag * (2 + growth) * inverse;
  Phasors sum;
  sum.real += odd_reciprocals[terms - 1];
  sum.imag += odd_reciprocals[terms - 1];
  for (std::size_t k = terms - 1; k > 0; --k) {
    sum.real = odd_reciprocals[k - 1] + sum.real * (ratio * ratio);
    sum.imag = odd_reciprocals[k - 1] - sum.imag * (slope * slope);
  }
  return {ratio * sum.real, slope * sum.imag};
}

/// log(1 + u) for any u.
inline Phasor phasor_log1p(Phasor u) {
  const double x = 1 + u.real();
  const double y = u.imag();
  const double growth = u.real() * (2 + u.real()) + y * y;
  return {(growth > -0.5 ? std::log1p(growth) : std::log(x * x + y * y)) / 2,
          x > 0 ? std::atan(y / x) : std::atan2(y, x)};
}

}  // namespace cachechain
