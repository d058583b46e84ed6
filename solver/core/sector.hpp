// One symmetry sector of one wave in one case: its stack, its patches, and the powers they carry.
#pragma once

#include "edge/edge.hpp"
#include "layers/incoherent.hpp"
#include "solution.hpp"

namespace sheetwave {

// What all sectors of a case share.
struct Scene {
  const Expansion& expansion;
  Index swept;
  bool from_below;
  Setting setting{};
  std::unique_ptr<Basis> basis{};
  PhaseSample phase{};
  std::vector<double> thickness{};  // in units of 1/k₀; the swept layer has its least one
};

class SectorSystem {
 public:
  SectorSystem(Scene& scene, Sector sector);

  // Does nothing, and builds nothing, if the sources have no part in this sector.
  void solve(const Sources& sources, Thicknesses swept, Solution& solution);
  // For another thickness or phase. The modes are kept.
  void forget_stack() { stack_.reset(); }

 private:
  void solve_media();
  void build_stack();
  Scattering copies_before(Index layer) const;
  // The terms a and b of dE/dz = i P h + a and dh/dz = i Q E + b that a polarisation adds.
  std::array<Matrix, 2> forcing(Index layer, const Polarization& polarization) const;
  void radiate(Index layer, const DepthRule& rule, const std::array<Matrix, 2>& forcing);
  InterfaceFields respond(const std::vector<Matrix>& currents, Thicknesses swept, bool with_flux);
  void solve_with_patches(const std::vector<Matrix>& currents, const std::vector<Matrix>& sources,
                          const Matrix& incident, double swept, Index column, Solution& solution);
  void record(const InterfaceFields& fields, const Matrix& incident, Thicknesses swept, Index first,
              Solution& solution) const;
  void record_losses(const InterfaceFields& fields, View<double> losses) const;
  void record_tail(const Tail& tail, const std::vector<Matrix>& coefficients, Index column,
                   Solution& solution) const;
  void record_inside(const InterfaceFields& fields, const Matrix& incident,
                     Solution& solution) const;
  bool needs_flux(const Solution& solution) const;

  Scene& scene_;
  Sector sector_;
  Channels channels_;
  Patches patches_;
  std::vector<Modes> media_;  // from the cover to the substrate
  std::optional<Stack> stack_;
  Matrix transform_;
  std::vector<Operator> conductances_;  // by sheet
  std::vector<Radiated> radiated_;      // by layer, with a column for each end of a panel
};

}  // namespace sheetwave
