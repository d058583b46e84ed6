#include "nonlinear/depth_rule.hpp"

#include "algebra/eigen.hpp"
#include "algebra/product.hpp"

namespace sheetwave {
namespace {

// Over a panel the source turns by this many radians at most, or is this many times as wide as the
// one nearer to the face. The first spans this many decay lengths, but no less of the layer than
// so.
constexpr double kPanelPhase = 2, kGrowth = 4, kFirstDecays = 2, kThinnestPanel = 1e-5;
// Below this |κ| the upward recurrence of j_n loses digits.
constexpr double kSeriesRange = 6;

// moments[n] = ∫ P_n(x) exp(iκ(1 - x)) dx = 2 (-i)ⁿ exp(iκ) j_n(κ), over -1 < x < 1.
void fill_moments(Complex kappa, Complex phase, Vector& moments) {
  const Index count = length(moments);
  if (squared(kappa) > squared(kSeriesRange)) {
    const Complex over = 1.0 / kappa;
    Complex lower = (phase * phase + 1.0) * over, here = -kI * (phase * phase - 1.0) * over,
            sign = 1;
    for (Index n = 0; n < count; ++n, sign *= -kI) {
      moments[n] = sign * here;
      lower = std::exchange(here, (2.0 * n + 1) * over * here - lower);
    }
    return;
  }
  // f_n = (2n + 1)!! j_n / κⁿ, from its power series at the top, and then downwards.
  const auto series = [&](Index n) {
    Complex sum = 1, term = 1;
    for (Index m = 1; taxicab(term) > 1e-17; ++m) {
      sum += term *= -0.5 * kappa * kappa / (m * (2.0 * (n + m) + 1));
    }
    return sum;
  };
  Complex upper = series(count), here = series(count - 1);
  for (Index n = count - 1; n >= 0; --n) {
    moments[n] = here;
    upper = std::exchange(here, here - kappa * kappa * upper / ((2.0 * n + 1) * (2.0 * n + 3)));
  }
  Complex factor = 2.0 * phase;
  for (Index n = 0; n < count; ++n) {
    moments[n] *= factor;
    factor *= -kI * kappa / (2.0 * n + 3);
  }
}

}  // namespace

DepthRule::DepthRule(double thickness, double decay, double phase, Index nodes,
                     std::vector<double> stops)
    : nodes_(nodes), to_series_(nodes, nodes) {
  stops.insert(stops.end(), {0, thickness});
  double depth =
      std::max(kFirstDecays / (decay + 1e-300), kThinnestPanel * std::min(thickness, 1.0));
  for (; depth < 0.4 * thickness; depth *= kGrowth)
    stops.insert(stops.end(), {depth, thickness - depth});
  std::sort(stops.begin(), stops.end());
  ends_.push_back(0);
  for (double stop : stops) {
    const double start = ends_.back(), parts = std::ceil((stop - start) * phase / kPanelPhase);
    for (double part = 1; part < parts; ++part)
      ends_.push_back(start + (stop - start) * part / parts);
    if (stop > start) ends_.push_back(stop);
  }
  // Golub and Welsch: the Gauss nodes are the eigenvalues of the recurrence's matrix, and its
  // eigenvectors hold √weight times the orthonormal polynomials there.
  auto vectors = Dense<double>::zeros(nodes, nodes);
  for (Index n = 1; n < nodes; ++n)
    vectors(n, n - 1) = vectors(n - 1, n) = n / std::sqrt(4.0 * n * n - 1);
  const std::vector<double> positions = hermitian_eigensystem(vectors);
  for (Index node = 0; node < nodes; ++node) {
    for (Index n = 0; n < nodes; ++n) {
      to_series_(node, n) = std::sqrt(2.0 * n + 1) * vectors(0, node) * vectors(n, node);
    }
  }
  for (Index end = 1; end < length(ends_); ++end) {
    for (double x : positions)
      depths_.push_back(ends_[end - 1] + (ends_[end] - ends_[end - 1]) * (x + 1) / 2);
  }
}

Matrix DepthRule::series_of(const ConstMatrix& samples) const {
  if (samples.empty()) return {};
  Matrix series(samples.rows, samples.cols);
  for (Index first = 0; first < samples.cols; first += nodes_) {
    multiply_into(series.columns(first, nodes_), samples.columns(first, nodes_), to_series_);
  }
  return series;
}

Index DepthRule::end_at(double stop) const {
  return std::lower_bound(ends_.begin(), ends_.end() - 1, stop) - ends_.begin();
}

Matrix DepthRule::value_at_end(const ConstMatrix& series, Index end) const {
  Matrix value = Matrix::zeros(series.rows, 1);
  for (Index n = 0; n < nodes_; ++n) {
    const double legendre = end == 0 && n % 2 == 1 ? -1 : 1;
    add_to(value, series.columns(std::max<Index>(end - 1, 0) * nodes_ + n, 1), legendre);
  }
  return value;
}

Matrix DepthRule::from_above(const ConstMatrix& series, const Vector& gamma) const {
  return accumulate(series, gamma, true);
}

Matrix DepthRule::from_below(const ConstMatrix& series, const Vector& gamma) const {
  return accumulate(series, gamma, false);
}

Matrix DepthRule::accumulate(const ConstMatrix& series, const Vector& gamma, bool downwards) const {
  const Index panels = length(ends_) - 1;
  Matrix sums = Matrix::zeros(series.rows, panels + 1);
  Vector moments(nodes_);
  for (Index step = 0; step < panels; ++step) {
    const Index panel = downwards ? step : panels - 1 - step;
    const double half = (ends_[panel + 1] - ends_[panel]) / 2;
    for (Index mode = 0; mode < series.rows; ++mode) {
      const Complex kappa = gamma[mode] * half;
      const Complex phase = kappa.imag() > 40 ? 0 : std::exp(kI * kappa);  // else below rounding
      fill_moments(kappa, phase, moments);
      Complex sum = 0;
      for (Index n = 0; n < nodes_; ++n) {
        sum += (downwards || n % 2 == 0 ? half : -half) * moments[n] *
               series(mode, panel * nodes_ + n);
      }
      sums(mode, panel + downwards) = phase * phase * sums(mode, panel + !downwards) + sum;
    }
  }
  return sums;
}

}  // namespace sheetwave
