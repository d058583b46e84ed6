// One symmetry sector of one wave in one case: its stack, its patches, and the powers they carry.
#pragma once

#include "edge/edge.hpp"
#include "layers/mode_solver.hpp"

namespace sheetwave {

// Currents on the interfaces, <b, j_nl> on the patches, and the incident tangential field.
struct Sources {
  std::vector<Field> currents;
  std::vector<Matrix> patches;
  Field incident;
};

// Sums over sectors, with one column for each thickness of the pivot.
struct Solution {
  std::vector<Field> electric;  // on each interface
  std::vector<Matrix> patches;  // c
  std::vector<Field> probes;    // E, then h, at each probe
  Dense<double> leaving;        // power going up from the top, and down from the bottom
  Dense<double> losses;         // in each layer, then in each sheet; empty unless wanted
};

// What all sectors of a case share.
struct Scene {
  const Expansion& expansion;
  const std::vector<Probe>& probes;
  Index pivot;
  bool from_below;
  std::vector<ModeSolver> mode_solvers;
  Setting setting{};
  std::vector<std::optional<Factorization>> sheet_patterns{};
  std::vector<double> thickness{};  // in units of 1/k₀; the pivot has its least one
};

class SectorSystem {
 public:
  SectorSystem(Scene& scene, Sector sector);

  // Does nothing, and builds nothing, if the sources have no part in this sector.
  void solve(const Sources& sources, Thicknesses pivot, Solution& solution);
  const Channels& channels() const { return channels_; }

 private:
  void build_stack();
  void solve_with_patches(const std::vector<Matrix>& currents, const std::vector<Matrix>& sources,
                          const Matrix& incident, double pivot, Index column, Solution& solution);
  void record(const InterfaceFields& fields, const Matrix& incident, Thicknesses pivot, Index first,
              Solution& solution) const;
  void record_losses(const InterfaceFields& fields, const View<double>& losses) const;
  void record_tail(const Tail& tail, const std::vector<Matrix>& coefficients, Index column,
                   Solution& solution) const;
  void record_probes(const InterfaceFields& fields, double pivot, Solution& solution) const;
  bool needs_flux(const Solution& solution) const;

  Scene& scene_;
  Sector sector_;
  Channels channels_;
  Patches patches_;
  std::array<Operator, 2> half_spaces_;  // the admittances of the cover and the substrate
  std::optional<Stack> stack_;
  Matrix transform_;
};

}  // namespace sheetwave
