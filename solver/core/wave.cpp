#include "wave.hpp"

#include <limits>

#include "inside.hpp"

namespace sheetwave {
namespace {

// Appends one column of a matrix that may be empty.
Complex* append(Complex* target, const Matrix& part, Index column, Index rows) {
  return part.empty() ? std::fill_n(target, rows, 0)
                      : std::copy_n(part.column(column), rows, target);
}

Complex* append(Complex* target, const Field& field, Index column, Index rows) {
  return append(append(target, field[0], column, rows), field[1], column, rows);
}

template <class T>
void fill_with_nan(View<T> results, Index point) {
  if (results.empty()) return;
  std::fill_n(results.column(point), results.rows, std::numeric_limits<double>::quiet_NaN());
}

void copy_into(View<double> results, const ConstView<double>& values, Index first) {
  if (!results.empty()) std::copy_n(values.data, values.rows * values.cols, results.column(first));
}

}  // namespace

Wave::Wave(const Plan& plan, const WavePlan& wave)
    : plan_(plan),
      wave_(wave),
      has_bulk_source_(std::any_of(plan.sources.begin(), plan.sources.end(),
                                   [](const SourcePlan& source) { return source.is_bulk(); })),
      scene_{wave.expansion, plan.swept, wave.from_below} {
  const Index incoherent = std::count_if(expansion().layers.begin(), expansion().layers.end(),
                                         [](const LayerPlan& layer) { return !layer.is_coherent; });
  scene_.phase.slot = (&wave - plan.waves.data()) * incoherent;
  scene_.phase.slots = length(plan.waves) * incoherent;
  scene_.basis =
      (expansion().is_fitted() ? fitted_basis : plane_wave_basis)(expansion(), scene_.setting);
}

Setting Wave::setting_of(Index index) const {
  Setting setting;
  setting.wavenumber = wave_.wavenumber(index, 0);
  setting.eta = wave_.eta(index, 0);
  setting.bloch = {wave_.bloch(0, index), wave_.bloch(1, index)};
  const auto read = [&](const ConstMatrix& scalars, const ConstMatrix& tensors) {
    std::vector<Tensor> values(scalars.rows);
    for (Index i = 0; i < scalars.rows; ++i) {
      values[i] = Tensor::scalar(scalars(i, index));
      if (tensors.empty()) continue;
      const Index parts = tensors.rows / scalars.rows;
      const Complex* entry = tensors.column(index) + i * parts;
      values[i] = {entry[0], entry[1], entry[2], entry[3], entry[parts - 1]};
    }
    return values;
  };
  setting.permittivity = read(wave_.permittivity, wave_.permittivity_tensor);
  setting.conductance = read(wave_.conductance, wave_.conductance_tensor);
  return setting;
}

void Wave::begin_case(Index index) {
  case_ = index;
  Setting setting = setting_of(index);
  std::vector<double> thickness(expansion().layers.size());
  for (Index layer = 0; layer < length(thickness); ++layer) {
    thickness[layer] = setting.wavenumber * plan_.thickness(layer, index);
  }
  PhaseSample phase = scene_.phase;
  phase.number = plan_.phase_samples(0, index);
  phase.count = std::max<Index>(plan_.phase_samples(1, index), 1);
  if (thickness != scene_.thickness || !(phase == scene_.phase)) {
    for (SectorSystem& sector : sectors_) sector.forget_stack();
  }
  scene_.thickness = std::move(thickness);
  scene_.phase = phase;
  if (!sectors_.empty() && setting == scene_.setting) return;
  sectors_.clear();
  scene_.setting = std::move(setting);
  for (Sector sector : scene_.basis->update()) sectors_.emplace_back(scene_, sector);
}

Sources Wave::no_sources() const {
  Sources sources;
  sources.currents.resize(expansion().interface_count());
  sources.patches.resize(expansion().edges.patches.size());
  if (has_bulk_source_) sources.polarizations.resize(expansion().layers.size());
  return sources;
}

Sources Wave::incident_wave() const {
  Sources sources = no_sources();
  sources.incident = scene_.basis->plane_wave(wave_.incident_order, wave_.incident(0, case_),
                                              wave_.incident(1, case_));
  return sources;
}

Solution Wave::solve(const Sources& sources, Index first, Index count) {
  const WaveResults& results = wave_.results;
  std::vector<double> swept(count);
  for (Index i = 0; i < count; ++i) swept[i] = wavenumber() * plan_.swept_thickness(first + i, 0);
  Solution solution;
  solution.electric.resize(expansion().interface_count());
  solution.leaving = Dense<double>::zeros(2, count);
  solution.losses = Dense<double>::zeros(results.losses.rows, count);
  for (const Patch& patch : expansion().edges.patches) {
    solution.patches.push_back(Matrix::zeros(patch.overlap.rows, count));
  }
  if (!plan_.probes.empty() || (has_bulk_source_ && !wave_.incident.empty())) {
    solution.inside.resize(expansion().layers.size() + 2);
    for (Index layer = 0; layer < length(expansion().layers); ++layer) {
      solution.thickness.push_back(layer == plan_.swept ? plan_.swept_thickness(first, 0)
                                                        : plan_.thickness(layer, case_));
    }
  }
  for (SectorSystem& sector : sectors_) sector.solve(sources, {swept.data(), count}, solution);
  copy_into(results.leaving, solution.leaving, first);
  copy_into(results.losses, solution.losses, first);
  if (!results.faces.empty()) write_faces(solution, first);
  if (results.sheet_fields.data || results.probes.data) write_near_fields(solution, sources);
  return solution;
}

Field Wave::sheet_field(Index sheet, const Solution& solution) const {
  return scene_.basis->on_sheet(sheet, solution.electric[expansion().sheets[sheet].interface]);
}

VectorField Wave::inside(Index layer, const std::vector<double>& depths, const Solution& solution) {
  InnerFields fields =
      fields_inside(*scene_.basis, scene_.setting, solution, layer, depths, nullptr);
  if (squared_norm(fields.normal) == 0) fields.normal = {};
  return {std::move(fields.electric[0]), std::move(fields.electric[1]), std::move(fields.normal)};
}

void Wave::write_faces(const Solution& solution, Index first) const {
  const Setting& setting = scene_.setting;
  const ConstView<Index>& reported = wave_.reported;
  // Near grazing, p amplitudes divide by γ, so they need the very γ that the solution had.
  std::array<Vector, 2> gamma;
  for (Index i = 0; i < reported.rows; ++i) {
    const Pair k = expansion().wavevector(setting.bloch, expansion().orders.column(reported(i, 0)));
    const double k_squared = expansion().is_fitted()
                                 ? squared(std::hypot(k[0], k[1]) / wavenumber())
                                 : squared(k[0] / wavenumber()) + squared(k[1] / wavenumber());
    for (Index side : {kCover, kSubstrate}) {
      gamma[side].push_back(
          downward_root(setting.permittivity[side].xx - k_squared, kHalfSpaceFloor));
    }
  }
  for (Index col = 0; col < solution.leaving.cols; ++col) {
    Complex* target = wave_.results.faces.column(first + col);
    for (Index side : {kCover, kSubstrate}) {
      const Field& face = side == kCover ? solution.electric.front() : solution.electric.back();
      for (int axis : {0, 1}) {
        for (Index i = 0; i < reported.rows; ++i) {
          *target++ = scene_.basis->coefficient(face, axis, reported(i, 0), col);
        }
      }
      target = std::copy(gamma[side].begin(), gamma[side].end(), target);
    }
  }
}

// Probes come layer by layer.
void Wave::write_near_fields(const Solution& solution, const Sources& sources) {
  const WaveResults& results = wave_.results;
  const Index rows = expansion().rows();
  for (Index first = 0, end = 0; first < length(plan_.probes); first = end) {
    const Index layer = plan_.probes[first].layer;
    std::vector<double> depths;
    for (; end < length(plan_.probes) && plan_.probes[end].layer == layer; ++end) {
      depths.push_back(plan_.probes[end].depth);
    }
    const bool is_layer = 0 <= layer && layer < length(expansion().layers);
    const bool is_polarized = is_layer && has_bulk_source_ && sources.polarizations[layer];
    InnerFields fields = fields_inside(*scene_.basis, scene_.setting, solution, layer, depths,
                                       is_polarized ? &*sources.polarizations[layer] : nullptr);
    const bool can_split = is_layer && !fields.normal.empty();
    Field along = fields.electric;
    const Field across = can_split ? scene_.basis->split_at_walls(layer, along) : Field();
    for (Index col = 0; col < end - first; ++col) {
      Complex* target = append(results.probes.column(first + col), fields.electric, col, rows);
      for (const Field* part : std::array<const Field*, 3>{&fields.magnetic, &along, &across}) {
        target = append(target, *part, col, rows);
      }
      append(results.normal_probes.column(first + col), fields.normal, col,
             expansion().normal_rows());
    }
  }
  if (results.mode_indices.rows) write_modes(solution.inside.at(plan_.probes[0].layer));
  for (Index sheet = 0; sheet < length(expansion().sheets); ++sheet) {
    append(results.sheet_fields.column(sheet), sheet_field(sheet, solution), 0, rows);
  }
  Complex *currents = results.patch_currents.begin(), *driving = results.patch_sources.begin();
  for (Index patch = 0; patch < length(solution.patches); ++patch) {
    const Matrix overlap(expansion().edges.patches[patch].overlap);
    currents = append(currents, solution.patches[patch], 0, overlap.rows);
    driving = append(driving, Lu<Complex>(overlap).solve(sources.patches[patch]), 0, overlap.rows);
  }
}

void Wave::write_modes(const std::vector<ModeAmplitudes>& sectors) const {
  Index written = 0;
  for (const ModeAmplitudes& sector : sectors) {
    const Index count = length(sector.modes->gamma);
    Field fields;
    sector.channels->add_expanded(fields, sector.modes->electric.leading(count, count), 0, count);
    for (Index mode = 0; mode < count; ++mode, ++written) {
      wave_.results.mode_indices.begin()[written] = sector.modes->gamma[mode];
      append(wave_.results.mode_fields.column(written), fields, mode, expansion().rows());
    }
  }
}

void Wave::mark_failed(Index point) const {
  fill_with_nan(wave_.results.leaving, point);
  fill_with_nan(wave_.results.losses, point);
  fill_with_nan(wave_.results.faces, point);
}

}  // namespace sheetwave
