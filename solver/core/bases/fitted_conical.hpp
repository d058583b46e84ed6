// The modes of an isotropic grating in the fitted basis, with light out of its plane.
#pragma once

#include "bases/basis.hpp"

namespace sheetwave {

// A layer's Galerkin matrices: of the tangential waves, and of the normal ones with its inverse.
struct FittedMedium {
  const Matrix &tangential, &normal, &normal_inverse;
  bool is_lossless, is_dielectric;
};

Modes conical_modes(const FittedSector& sector, const Setting& setting, const Channels& channels,
                    const FittedMedium& medium);

}  // namespace sheetwave
