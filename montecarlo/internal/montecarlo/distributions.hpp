#pragma once

// Boost.Math's distributions, as plain functions. Each source that used its templates itself would
// take several seconds longer to compile.

namespace cachechain {

/// P(X > x), and the x at which that is `tail`.
double normal_above(double x);
double normal_point(double tail);
double student_above(double freedom, double x);
double student_point(double freedom, double tail);
/// The x at which a standard normal has P(|X| < x) = `share`.
double normal_half_width(double share);

/// P(X > count) and P(X ≤ count).
double binomial_above(double trials, double chance, double count);
double binomial_at_most(double trials, double chance, double count);

/// P(X < x) and P(X > x) for a gamma law of scale 1. For a whole `shape` these are the chances that
/// a Poisson count of mean x reaches it, and that it does not.
double gamma_below(double shape, double x);
double gamma_above(double shape, double x);
/// The x at which `gamma_above` is `tail`, and the shape at which `gamma_below` is.
double gamma_point(double shape, double tail);
double gamma_shape(double x, double tail);

}  // namespace cachechain
