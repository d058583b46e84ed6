#include "inside.hpp"

namespace sheetwave {
namespace {

// Columns of amplitudes exp(iγ distance). The incident wave, at a negative distance, travels.
Matrix carried(const Modes& modes, const Matrix& amplitudes, const std::vector<double>& distances) {
  Matrix columns(amplitudes.rows, length(distances));
  for (Index col = 0; col < columns.cols; ++col) {
    Vector factors = modes.crossing(std::abs(distances[col]), columns.rows);
    for (Index i = 0; i < columns.rows && distances[col] < 0; ++i)
      factors[i] = std::conj(factors[i]);
    multiply_each(columns.column(col), factors.data(), amplitudes.data, columns.rows);
  }
  return columns;
}

}  // namespace

InnerFields fields_inside(Basis& basis, const Setting& setting, const Solution& solution,
                          Index layer, const std::vector<double>& depths,
                          const Polarization* polarization) {
  const Index layers = length(solution.thickness), count = length(depths);
  const bool is_layer = 0 <= layer && layer < layers;
  std::vector<double> below_top, above_bottom;
  for (double depth : depths) {
    below_top.push_back(depth * setting.wavenumber);
    above_bottom.push_back(((is_layer ? solution.thickness[layer] : 0) - depth) *
                           setting.wavenumber);
  }
  InnerFields fields;
  for (const ModeAmplitudes& sector : solution.inside[layer < 0 ? layers + 1 : layer]) {
    Matrix down = carried(*sector.modes, sector.down, below_top);
    Matrix up = carried(*sector.modes, sector.up, above_bottom);
    for (Index col = 0; col < count && !sector.radiated_down.empty(); ++col) {
      const Index end = polarization->rule.end_at(below_top[col]);
      add_to(down.columns(col, 1), sector.radiated_down.columns(end, 1));
      add_to(up.columns(col, 1), sector.radiated_up.columns(end, 1));
    }
    Matrix difference = down;
    add_to(down, up);
    add_to(difference, up, -1);
    const Matrix flux = act(sector.modes->magnetic, difference);
    sector.channels->add_expanded(fields.electric, act(sector.modes->electric, down), 0, count);
    sector.channels->add_expanded(fields.magnetic, flux, 0, count);
    sector.channels->add_divergence(fields.normal, flux);
  }
  // ε_zz E_z + P_z = -k·h
  if (polarization && !polarization->series[2].empty()) {
    const Matrix& series = polarization->series[2];
    if (fields.normal.empty()) fields.normal = Matrix::zeros(series.rows, count);
    for (Index col = 0; col < count; ++col) {
      const DepthRule& rule = polarization->rule;
      add_to(fields.normal.columns(col, 1), rule.value_at_end(series, rule.end_at(below_top[col])));
    }
  }
  if (fields.normal.empty()) return fields;
  if (is_layer) fields.normal = basis.over_permittivity(layer, std::move(fields.normal));
  scale(fields.normal, is_layer ? -1 : -1.0 / (layer < 0 ? setting.cover() : setting.substrate()));
  return fields;
}

}  // namespace sheetwave
