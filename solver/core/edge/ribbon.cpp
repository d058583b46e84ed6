#include "edge/ribbon.hpp"

#include <cmath>

namespace sheetwave {
namespace {

// Fills in Bessel functions of order m + offset, given the first two. The recurrence is stable
// upwards while the order is below q, and for ratios downwards beyond that.
void recur(double q, double offset, Index count, double* values) {
  const Index turning = std::min<Index>(count - 1, static_cast<Index>(q));
  for (Index m = 1; m < turning; ++m) {
    values[m + 1] = 2 * (m + offset) / q * values[m] - values[m - 1];
  }
  if (turning == count - 1) return;
  // Each ratio is carried as a fraction, so that no step waits for a division.
  double above = 0, below = 1;
  for (Index m = count + 8 + static_cast<Index>(3 * std::sqrt(q)); m > turning; --m) {
    const double step = q / (2 * (m + offset)), next = step * below;
    below -= step * above;
    above = next;
    if (m < count) values[m] = above / below;
  }
  for (Index m = turning + 1; m < count; ++m) {
    values[m] = std::abs(values[m - 1]) < 1e-100 ? 0 : values[m] * values[m - 1];
  }
}

void apply_parity(double q, Index count, double* values) {
  for (Index m = 1; q < 0 && m < count; m += 2) values[m] = -values[m];
}

}  // namespace

void across_transforms(double q, Index count, double* values) {
  const double size = std::max(std::abs(q), 1e-50);
  thread_local std::vector<double> bessel;
  bessel.resize(count + 2);
  bessel[0] = ::j0(size);
  bessel[1] = ::j1(size);
  recur(size, 0, count + 1, bessel.data());
  for (Index m = 0; m < count; ++m) values[m] = kPi / size * (m + 1) * bessel[m + 1];
  apply_parity(q, count, values);
}

void along_transforms(double q, Index count, double* values) {
  const double size = std::max(std::abs(q), 1e-50);
  values[0] = 2 * std::sin(size) / size;
  if (count > 1) values[1] = (values[0] - 2 * std::cos(size)) / size;
  recur(size, 0.5, count, values);
  apply_parity(q, count, values);
}

double window(double relative_wavenumber) {
  const double s = std::clamp((1 - relative_wavenumber) / (1 - kWindowStart), 0.0, 1.0);
  return s * s * s * (10 - s * (15 - 6 * s));
}

}  // namespace sheetwave
