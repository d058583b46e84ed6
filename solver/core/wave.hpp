// The structure at one frequency: a pump, or the generated wave.
#pragma once

#include <deque>

#include "sector.hpp"

namespace sheetwave {

class Wave {
 public:
  Wave(const Plan& plan, const WavePlan& wave);
  Wave(const Wave&) = delete;

  // A case is a run of points that differ only in the swept layer's thickness. One that differs
  // from the last only in thicknesses keeps its modes, and only in its polarisation, its stack.
  void begin_case(Index index);
  Sources no_sources() const;
  Sources incident_wave() const;
  // Solves the points from `first` on, and writes their results.
  Solution solve(const Sources& sources, Index first, Index count);
  void mark_failed(Index point) const;

  const Expansion& expansion() const { return wave_.expansion; }
  double wavenumber() const { return scene_.setting.wavenumber; }
  Complex conductance(Index sheet) const { return scene_.setting.conductance[sheet].xx; }
  // The field on a sheet that has no patches.
  Field sheet_field(Index sheet, const Solution& solution) const;
  // A pump's field at these depths below a layer's top, in metres.
  VectorField inside(Index layer, const std::vector<double>& depths, const Solution& solution);

 private:
  Setting setting_of(Index index) const;
  void write_faces(const Solution& solution, Index first) const;
  void write_near_fields(const Solution& solution, const Sources& sources);
  void write_modes(const std::vector<ModeAmplitudes>& sectors) const;

  const Plan& plan_;
  const WavePlan& wave_;
  bool has_bulk_source_;
  Index case_ = 0;
  Scene scene_;
  std::deque<SectorSystem> sectors_;
};

}  // namespace sheetwave
