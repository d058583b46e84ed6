// The edge functions of all patches that belong to one symmetry sector.
#pragma once

#include "layers/channels.hpp"

namespace sheetwave {

class Patches {
 public:
  Patches(const Expansion& expansion, Sector sector);

  Index count() const { return length(plans_); }
  const Patch& plan(Index patch) const { return plans_[patch]; }
  Index interface(Index patch) const { return expansion_.sheets[plan(patch).sheet].interface; }
  Index size(Index patch) const { return plan(patch).overlap.rows / stride_; }
  // Only the first few functions of a patch are coupled to the stack's orders or other patches.
  // Those of all patches are numbered together, from `first_coupled`.
  Index coupled(Index patch) const { return plan(patch).coupled / stride_; }
  Index first_coupled(Index patch) const { return starts_[patch]; }
  Index all_coupled() const { return starts_.back(); }

  // A ribbon's function m across (axis 0) or along it (axis 1) is number `first + m * step` here.
  struct Slots {
    Index first, step;
  };
  bool has(int axis) const { return stride_ == 1 || offset_ == axis; }
  Slots slots(int axis) const { return stride_ == 1 ? Slots{axis, 2} : Slots{0, 1}; }

  Matrix overlap(Index patch) const;
  // Between a column over all functions of a patch, and one over this sector's.
  Matrix select(const ConstMatrix& all) const;
  void add_selected(MatrixView all, const ConstMatrix& selected) const;

  // The windowed Fourier coefficients of the coupled functions, on the stack's orders or the far
  // ones: (channels, all_coupled).
  Matrix transform(const Setting& setting, const Channels& channels, bool is_far) const;

 private:
  Field ribbon_transform(Index patch, const Setting& setting, bool is_far) const;

  const Expansion& expansion_;
  const std::vector<Patch>& plans_;
  Index stride_, offset_;
  std::vector<Index> starts_;
};

}  // namespace sheetwave
