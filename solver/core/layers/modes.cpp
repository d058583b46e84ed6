#include "layers/modes.hpp"

namespace sheetwave {
namespace {

// A mode is dropped once it is this many e-folds weaker than the strongest, across the layer.
constexpr double kDecayed = 27;
// Beyond this many e-folds a factor is 0: products of smaller numbers would be denormal, and slow.
constexpr double kVanished = 170;

}  // namespace

Complex downward_root(Complex gamma_squared, double floor) {
  if (squared(gamma_squared) < squared(squared(floor))) return {0, floor};
  if (gamma_squared.imag() == 0) {
    const double root = std::sqrt(std::abs(gamma_squared.real()));
    return gamma_squared.real() > 0 ? Complex(root, 0) : Complex(0, root);
  }
  const Complex root = std::sqrt(gamma_squared);
  // A travelling mode may come out of the eigensolver with a rounding error's worth of gain.
  return root.imag() < -1e-9 * root.real() ? -root : root;
}

Index Modes::surviving(double thickness) const {
  double least = gamma[0].imag();
  for (Complex value : gamma) least = std::min(least, value.imag());
  Index count = length(gamma);
  while ((gamma[count - 1].imag() - least) * thickness > kDecayed) --count;
  return count;
}

Vector Modes::crossing(double thickness, Index count) const {
  Vector factors(count);
  for (Index i = 0; i < count; ++i) {
    const double decay = gamma[i].imag() * thickness;
    const double phase =
        gamma[i].real() * thickness + (phase_offsets.empty() ? 0 : phase_offsets[i]);
    const double size = decay == 0 ? 1 : decay > kVanished ? 0 : std::exp(-decay);
    factors[i] = phase == 0 ? Complex(size) : std::polar(size, phase);
  }
  return factors;
}

Modes uniform_modes(const Channels& channels, const Tensor& permittivity, double floor) {
  const Complex p_factor = permittivity.is_scalar() ? 1 : permittivity.xx / permittivity.zz;
  Vector gamma(channels.size()), admittances(channels.size());
  for (Index i = 0; i < channels.size(); ++i) {
    gamma[i] = downward_root(
        permittivity.xx - channels.k_squared(i) * (channels.is_p(i) ? p_factor : 1), floor);
    admittances[i] = admittance(permittivity.xx, gamma[i], channels.is_p(i));
  }
  const Operator identity = Operator::diagonal(Vector(channels.size(), 1));
  return {gamma, identity, Operator::diagonal(admittances), identity,
          Operator::diagonal(reciprocals(admittances))};
}

}  // namespace sheetwave
