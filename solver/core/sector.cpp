#include "sector.hpp"

#include "layers/repeat.hpp"

namespace sheetwave {
namespace {

// A sector is skipped if it has less than this share of the sources' power: that is rounding error.
constexpr double kUnexcited = 1e-26;

double power_of(const Field& field) { return squared_norm(field[0]) + squared_norm(field[1]); }

Matrix column_of(const Matrix& matrix, Index column) {
  return matrix.empty() ? Matrix() : Matrix(matrix.columns(matrix.cols == 1 ? 0 : column, 1));
}

}  // namespace

SectorSystem::SectorSystem(Scene& scene, Sector sector)
    : scene_(scene),
      sector_(sector),
      channels_(scene.expansion, scene.setting, sector),
      patches_(scene.expansion, sector) {}

void SectorSystem::solve_media() {
  const Expansion& expansion = scene_.expansion;
  const Setting& setting = scene_.setting;
  std::vector<Modes> media;
  media.push_back(uniform_modes(channels_, setting.permittivity[kCover], kHalfSpaceFloor));
  for (Index layer = 0; layer < length(expansion.layers); ++layer) {
    media.push_back(expansion.layers[layer].copies > 0
                        ? gap_modes(channels_)
                        : scene_.basis->layer_modes(layer, channels_, sector_));
  }
  media.push_back(uniform_modes(channels_, setting.permittivity[kSubstrate], kHalfSpaceFloor));
  conductances_.resize(expansion.sheets.size());
  for (Index i = 0; i < length(expansion.sheets); ++i) {
    if (!expansion.sheets[i].has_patches)
      conductances_[i] = scene_.basis->conductance(i, channels_, sector_);
  }
  if (patches_.count() > 0) transform_ = patches_.transform(setting, channels_, false);
  media_ = std::move(media);
}

void SectorSystem::build_stack() {
  const Expansion& expansion = scene_.expansion;
  if (media_.empty()) solve_media();
  PhaseSample phase = scene_.phase;
  for (Index layer = 0; layer < length(expansion.layers); ++layer) {
    Modes& modes = media_[layer + 1];
    if (expansion.layers[layer].copies > 0) modes.copies = copies_before(layer);
    if (expansion.layers[layer].is_coherent) continue;
    modes.phase_offsets = phase_offsets(expansion, scene_.setting, channels_, modes, phase);
    ++phase.slot;
  }
  std::vector<const Modes*> media;
  for (const Modes& modes : media_) media.push_back(&modes);
  std::vector<Operator> conductance(expansion.interface_count());
  for (Index i = 0; i < length(expansion.sheets); ++i) {
    sum_into(conductance[expansion.sheets[i].interface], conductances_[i]);
  }
  stack_.emplace(std::move(media), scene_.thickness, std::move(conductance), scene_.swept);
}

Scattering SectorSystem::copies_before(Index layer) const {
  const LayerPlan& plan = scene_.expansion.layers[layer];
  const Index first = layer - plan.span;
  std::vector<const Modes*> layers;
  for (Index i = first; i < layer; ++i) layers.push_back(&media_[i + 1]);
  std::vector<Operator> conductance(plan.span + 1);
  for (Index sheet : plan.copied_sheets) {
    sum_into(conductance.at(scene_.expansion.sheets[sheet].interface - first),
             conductances_[sheet]);
  }
  return scattering_of_copies(media_[layer + 1], std::move(layers),
                              {&scene_.thickness[first], &scene_.thickness[layer]},
                              std::move(conductance), plan.copies);
}

void SectorSystem::solve(const Sources& sources, Thicknesses swept, Solution& solution) {
  const Matrix incident = channels_.project(sources.incident);
  double total = power_of(sources.incident), share = squared_norm(incident);
  std::vector<Matrix> currents;
  for (const Field& current : sources.currents) {
    currents.push_back(channels_.project(current));
    total += power_of(current);
    share += squared_norm(currents.back());
  }
  for (const Matrix& source : sources.patches) {
    total += squared_norm(source);
    for (Index col = 0; col < source.cols; ++col) {
      share += squared_norm(patches_.select(source.columns(col, 1)));
    }
  }
  std::vector<std::array<Matrix, 2>> forcings(sources.polarizations.size());
  for (Index layer = 0; layer < length(forcings); ++layer) {
    if (!sources.polarizations[layer]) continue;
    forcings[layer] = forcing(layer, *sources.polarizations[layer]);
    for (const Matrix& part : sources.polarizations[layer]->series) total += squared_norm(part);
    share += power_of(forcings[layer]);
  }
  if (share <= kUnexcited * total) return;
  if (!stack_) build_stack();
  radiated_.assign(forcings.size(), {});
  for (Index layer = 0; layer < length(forcings); ++layer) {
    if (power_of(forcings[layer]) > 0)
      radiate(layer, sources.polarizations[layer]->rule, forcings[layer]);
  }

  // Seen from inside, an incident wave is the current -2 Y E on the face that it meets.
  sum_into(scene_.from_below ? currents.back() : currents.front(),
           act(stack_->half_space(scene_.from_below).magnetic, incident), -2);
  if (patches_.count() == 0) {
    return record(respond(currents, swept, needs_flux(solution)), incident, swept, 0, solution);
  }
  for (Index col = 0; col < swept.count; ++col) {
    std::vector<Matrix> point_currents, point_sources;
    for (const Matrix& current : currents) point_currents.push_back(column_of(current, col));
    for (const Matrix& source : sources.patches) {
      point_sources.push_back(patches_.select(column_of(source, col)));
    }
    solve_with_patches(point_currents, point_sources, incident, swept.values[col], col, solution);
  }
}

std::array<Matrix, 2> SectorSystem::forcing(Index layer, const Polarization& polarization) const {
  const auto& [x, y, z] = polarization.series;
  Matrix a = z.empty() ? Matrix() : channels_.gradient(scene_.basis->over_permittivity(layer, z));
  Matrix b = channels_.project({x, y});
  scale(a, -kI);
  scale(b, kI);
  return {std::move(a), std::move(b)};
}

// The amplitudes obey d' = iγ d + (W⁻¹a + V⁻¹b) / 2 and u' = -iγ u + (W⁻¹a - V⁻¹b) / 2.
void SectorSystem::radiate(Index layer, const DepthRule& rule,
                           const std::array<Matrix, 2>& forcing) {
  const Modes& modes = stack_->layer(layer);
  const Matrix a = act(modes.electric_inverse, forcing[0]),
               b = act(modes.magnetic_inverse, forcing[1]);
  Matrix down, up;
  sum_into(down, a, 0.5);
  sum_into(down, b, 0.5);
  sum_into(up, a, -0.5);
  sum_into(up, b, 0.5);
  radiated_[layer] = {rule.from_below(up, modes.gamma), rule.from_above(down, modes.gamma)};
}

InterfaceFields SectorSystem::respond(const std::vector<Matrix>& currents, Thicknesses swept,
                                      bool with_flux) {
  std::vector<Radiated> at_faces;
  for (const auto& [up, down] : radiated_)
    at_faces.push_back({column_of(up, 0), column_of(down, down.cols - 1)});
  return stack_->respond(currents, swept, with_flux, at_faces);
}

void SectorSystem::solve_with_patches(const std::vector<Matrix>& currents,
                                      const std::vector<Matrix>& sources, const Matrix& incident,
                                      double swept, Index column, Solution& solution) {
  const Expansion& expansion = scene_.expansion;
  std::vector<double> thickness = scene_.thickness;
  if (scene_.swept < length(thickness)) thickness[scene_.swept] = swept;
  const EdgeSystem system(scene_.setting, patches_, transform_,
                          Tail(expansion, scene_.setting, sector_, patches_, thickness), *stack_,
                          swept, expansion.interface_count());
  const std::vector<Matrix> coefficients =
      system.solve(respond(currents, {&swept, 1}, false).electric, sources);
  std::vector<Matrix> all_currents = currents;
  system.add_currents(all_currents, coefficients);
  record(respond(all_currents, {&swept, 1}, needs_flux(solution)), incident, {&swept, 1}, column,
         solution);
  record_tail(system.tail(), coefficients, column, solution);
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    patches_.add_selected(solution.patches[patch].columns(column, 1), coefficients[patch]);
  }
}

bool SectorSystem::needs_flux(const Solution& solution) const {
  return !solution.losses.empty() || !solution.inside.empty();
}

void SectorSystem::record(const InterfaceFields& fields, const Matrix& incident, Thicknesses swept,
                          Index first, Solution& solution) const {
  for (Index i = 0; i < length(fields.electric); ++i) {
    channels_.add_expanded(solution.electric[i], fields.electric[i], first, solution.leaving.cols);
  }
  for (int side : {0, 1}) {
    const Matrix& face = side == 0 ? fields.electric.front() : fields.electric.back();
    const bool is_lit = !incident.empty() && side == scene_.from_below;
    for (Index channel = 0; channel < face.rows; ++channel) {
      const double conductance = stack_->half_space(side).magnetic.entries(channel, 0).real();
      const Complex arriving = is_lit ? incident(channel, 0) : 0;
      for (Index col = 0; conductance != 0 && col < face.cols; ++col) {
        solution.leaving(side, first + col) += conductance * squared(face(channel, col) - arriving);
      }
    }
  }
  if (!solution.losses.empty()) record_losses(fields, solution.losses.columns(first, swept.count));
  if (!solution.inside.empty()) record_inside(fields, incident, solution);
}

// A layer loses what flows in less what flows out, and a sheet Re(j·E*).
void SectorSystem::record_losses(const InterfaceFields& fields, View<double> losses) const {
  const Expansion& expansion = scene_.expansion;
  const Index layers = length(expansion.layers);
  for (Index layer = 0; layer < layers; ++layer) {
    for (Index col = 0; col < losses.cols; ++col) {
      losses(layer, col) +=
          inner_product(fields.electric[layer], fields.below[layer], col).real() -
          inner_product(fields.electric[layer + 1], fields.above[layer + 1], col).real();
    }
  }
  for (Index i = 0; i < length(expansion.sheets); ++i) {
    const SheetPlan& sheet = expansion.sheets[i];
    if (sheet.has_patches) continue;
    const Matrix& field = fields.electric[sheet.interface];
    const Matrix current = act(conductances_[i], field);
    for (Index col = 0; col < losses.cols; ++col) {
      losses(layers + i, col) += inner_product(field, current, col).real();
    }
  }
}

// The orders beyond the stack's are evanescent, but still heat what is lossy and near.
void SectorSystem::record_tail(const Tail& tail, const std::vector<Matrix>& coefficients,
                               Index column, Solution& solution) const {
  const Expansion& expansion = scene_.expansion;
  const Setting& setting = scene_.setting;
  const Index layers = length(expansion.layers);
  const auto with_field = [&](Index interface, Complex Response::* other) {
    return tail.power(
        [&](const Tail::Source& row, const Tail::Source& col) {
          return std::conj(row.responses[interface].electric) * (col.responses[interface].*other);
        },
        coefficients);
  };
  if (setting.cover().imag() != 0) solution.leaving(0, column) -= with_field(0, &Response::above);
  if (setting.substrate().imag() != 0) {
    solution.leaving(1, column) += with_field(layers, &Response::below);
  }
  if (solution.losses.empty()) return;
  for (Index layer = 0; layer < layers; ++layer) {
    solution.losses(layer, column) +=
        with_field(layer, &Response::below) - with_field(layer + 1, &Response::above);
  }
  for (Index i = 0; i < length(expansion.sheets); ++i) {
    if (!expansion.sheets[i].is_uniform()) continue;
    solution.losses(layers + i, column) +=
        setting.conductance[i].xx.real() *
        with_field(expansion.sheets[i].interface, &Response::electric);
  }
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    const Index sheet = patches_.plan(patch).sheet;
    const Matrix& current = coefficients[patch];
    solution.losses(layers + sheet, column) +=
        (1.0 / nonzero(setting.conductance[sheet].xx)).real() *
        inner_product(current, multiply(patches_.overlap(patch), current)).real();
  }
}

// E = W (d + u) and h = V (d - u).
void SectorSystem::record_inside(const InterfaceFields& fields, const Matrix& incident,
                                 Solution& solution) const {
  const auto amplitudes = [&](const Modes& modes, const Matrix& electric, const Matrix& flux,
                              double sign) {
    Matrix sum = Matrix::zeros(channels_.size(), 1);
    add_to(sum, act(modes.electric_inverse, electric), 0.5);
    add_to(sum, act(modes.magnetic_inverse, flux), 0.5 * sign);
    return sum;
  };
  const Index layers = length(scene_.expansion.layers);
  for (Index layer = 0; layer < layers; ++layer) {
    const Modes& modes = stack_->layer(layer);
    const Radiated none, &radiated = radiated_.empty() ? none : radiated_[layer];
    solution.inside[layer].push_back(
        {&channels_, &modes, amplitudes(modes, fields.electric[layer], fields.below[layer], 1),
         amplitudes(modes, fields.electric[layer + 1], fields.above[layer + 1], -1), radiated.down,
         radiated.up});
  }
  for (bool is_below : {true, false}) {
    Matrix arriving = Matrix::zeros(channels_.size(), 1), leaving = arriving;
    if (is_below == scene_.from_below) add_to(arriving, incident);
    add_to(leaving, is_below ? fields.electric.back() : fields.electric.front());
    add_to(leaving, arriving, -1);
    solution.inside[layers + !is_below].push_back({&channels_,
                                                   &stack_->half_space(is_below),
                                                   is_below ? leaving : arriving,
                                                   is_below ? arriving : leaving,
                                                   {},
                                                   {}});
  }
}

}  // namespace sheetwave
