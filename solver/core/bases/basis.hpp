// How the materials act on a wave's functions. That is all in which plane waves and the fitted
// basis differ: the stack, the sheets and the sources are the same in both.
#pragma once

#include <memory>

#include "layers/modes.hpp"

namespace sheetwave {

class Basis {
 public:
  virtual ~Basis() = default;

  // Called whenever the setting has changed. Returns the sectors that keep apart in it.
  virtual std::vector<Sector> update() = 0;
  virtual Modes layer_modes(Index layer, const Channels& channels, Sector sector) = 0;
  // Z₀σ of a sheet that has no patches.
  virtual Operator conductance(Index sheet, const Channels& channels, Sector sector) const = 0;
  // E_z from ε_zz E_z.
  virtual Matrix over_permittivity(Index layer, Matrix normal) = 0;

  // The plane wave of one of the expansion's orders, and one column's Fourier coefficients there.
  virtual Field plane_wave(Index order, Complex x, Complex y) const = 0;
  virtual Complex coefficient(const Field& field, int axis, Index order, Index column) const = 0;

  // A form of the tangential E whose series does not ring: the field on a sheet, and in a layer the
  // part of E along the walls, which is left in `electric`, and the D across them.
  virtual Field on_sheet(Index /*sheet*/, const Field& electric) const { return electric; }
  virtual Field split_at_walls(Index /*layer*/, Field& /*electric*/) const { return {}; }
};

// Both keep references to their arguments.
std::unique_ptr<Basis> plane_wave_basis(const Expansion& expansion, const Setting& setting);
std::unique_ptr<Basis> fitted_basis(const Expansion& expansion, const Setting& setting);

// The conductance by which a sheet's current is divided. A floor gives the limit at σ = 0.
inline Complex nonzero(Complex conductance) { return conductance == 0.0 ? 1e-30 : conductance; }

// The layer's permittivity if it is the same everywhere and isotropic in the plane, or else null.
inline const Tensor* diagonal_medium(const LayerPlan& layer, const Setting& setting) {
  const Tensor* first = &setting.permittivity[layer.first_medium];
  const auto is_first = [&](const Tensor& medium) { return medium == *first; };
  const bool is_uniform = std::all_of(first, first + layer.media, is_first);
  return is_uniform && first->is_scalar_in_plane() ? first : nullptr;
}

inline bool is_lossless(const std::vector<Tensor>& media) {
  return std::all_of(media.begin(), media.end(), [](const Tensor& m) { return m.is_hermitian(); });
}

// Whether a TM problem in these media is Hermitian and definite.
inline bool is_dielectric(const std::vector<Tensor>& media) {
  const auto is_positive = [](const Tensor& m) {
    return m.xx.real() > 0 && m.is_diagonal() && m.yy.real() > 0;
  };
  return is_lossless(media) && std::all_of(media.begin(), media.end(), is_positive);
}

inline std::vector<Tensor> media_of(const LayerPlan& layer, const Setting& setting) {
  const auto first = setting.permittivity.begin() + layer.first_medium;
  return {first, first + layer.media};
}

}  // namespace sheetwave
