#include "nonlinear/nonlinear.hpp"

namespace sheetwave {
namespace {

// Nodes on a panel of depth. They give the source to about 1e-9 where the stack is uniform, so that
// nothing else limits the accuracy, and to 1e-5 elsewhere.
constexpr Index kUniformDepthNodes = 10, kDepthNodes = 6;
// The most samples that are held at once.
constexpr Index kMostSamples = 1 << 18;

void multiply_samples(Matrix& product, const Matrix& factor, bool conjugated) {
  const Index count = product.rows * product.cols;
  Complex* entries = product.begin();
  if (conjugated) {
    for (Index i = 0; i < count; ++i) entries[i] *= std::conj(factor.data[i]);
  } else {
    multiply_each(entries, entries, factor.data, count);
  }
}

// A component that is zero throughout is left empty, so that no product is spent on it.
Matrix on_nodes(const ConstMatrix& values, const Matrix& coefficients, Complex conductance) {
  Matrix samples = multiply(values, coefficients);
  if (squared_norm(samples) == 0) return {};
  scale(samples, 1.0 / nonzero(conductance));
  return samples;
}

}  // namespace

NonlinearSource::NonlinearSource(const Plan& plan, const SourcePlan& source,
                                 std::deque<Wave>& waves)
    : plan_(plan), source_(source), waves_(waves) {
  if (source.weights.empty()) return;
  for (const Wave& wave : waves) nodes_.emplace_back(wave.expansion(), source.grid);
}

VectorField NonlinearSource::mix(const std::vector<VectorField>& fields, Index case_index,
                                 const ConstView<double>& weights) const {
  const Index order = length(plan_.mixing), axes = source_.is_bulk() ? 3 : 2;
  VectorField result;
  std::vector<const Matrix*> factors(order);
  for (Index entry = 0; entry < source_.tensor.rows; ++entry) {
    const Complex coefficient = source_.tensor(entry, case_index);
    bool vanishes = coefficient == 0.0;
    // The digits of an entry's number are its axes: the source's first, then each field's.
    Index digits = entry;
    for (Index i = order - 1; i >= 0; --i, digits /= axes) {
      factors[i] = &fields[plan_.mixing[i].pump][digits % axes];
      vanishes |= factors[i]->empty();
    }
    if (vanishes) continue;
    Matrix term(weights.rows, factors[0]->cols);
    for (Index col = 0; col < term.cols; ++col) {
      for (Index row = 0; row < term.rows; ++row) term(row, col) = coefficient * weights(row, 0);
    }
    for (Index i = 0; i < order; ++i)
      multiply_samples(term, *factors[i], plan_.mixing[i].is_conjugated);
    sum_into(result[digits], std::move(term));
  }
  return result;
}

void NonlinearSource::add_to(Sources& sources, Index case_index,
                             const std::vector<Solution>& pumps) const {
  if (source_.is_bulk()) return add_in_layer(sources, case_index, pumps);
  if (!nodes_.empty()) add_on_sheet(sources, case_index, pumps);
  const std::vector<Patch>& patches = waves_.back().expansion().edges.patches;
  for (Index patch = 0; patch < length(patches); ++patch) {
    if (patches[patch].sheet == source_.sheet) add_on_patch(sources, patch, case_index, pumps);
  }
}

void NonlinearSource::add_on_sheet(Sources& sources, Index case_index,
                                   const std::vector<Solution>& pumps) const {
  std::vector<VectorField> fields;
  for (Index pump = 0; pump < length(pumps); ++pump) {
    auto [x, y] = waves_[pump].sheet_field(source_.sheet, pumps[pump]);
    fields.push_back(nodes_[pump].synthesize({std::move(x), std::move(y), Matrix()}));
  }
  VectorField current = nodes_.back().analyze(mix(fields, case_index, source_.weights));
  Field& sum = sources.currents[waves_.back().expansion().sheets[source_.sheet].interface];
  for (int axis : {0, 1}) sum_into(sum[axis], std::move(current[axis]));
}

// On a patch the pump's field is its current over σ.
void NonlinearSource::add_on_patch(Sources& sources, Index index, Index case_index,
                                   const std::vector<Solution>& pumps) const {
  std::vector<VectorField> fields;
  for (Index pump = 0; pump < length(pumps); ++pump) {
    const Patch& pumped = waves_[pump].expansion().edges.patches[index];
    const Complex conductance = waves_[pump].conductance(source_.sheet);
    fields.push_back({on_nodes(pumped.values_x, pumps[pump].patches[index], conductance),
                      on_nodes(pumped.values_y, pumps[pump].patches[index], conductance),
                      Matrix()});
  }
  const Patch& patch = waves_.back().expansion().edges.patches[index];
  const VectorField current = mix(fields, case_index, patch.weights);
  for (int axis : {0, 1}) {
    if (current[axis].empty()) continue;
    sum_into(sources.patches[index],
             multiply(axis == 0 ? patch.values_x : patch.values_y, current[axis], Form::kAdjoint));
  }
}

void NonlinearSource::add_in_layer(Sources& sources, Index case_index,
                                   const std::vector<Solution>& pumps) const {
  std::optional<Polarization>& sum = sources.polarizations[source_.layer];
  if (!sum) sum.emplace(Polarization{depth_rule(pumps), {}});
  const std::vector<double>& depths = sum->rule.depths();
  const Index step = std::max<Index>(kMostSamples / source_.weights.rows, 1);
  VectorField samples;
  for (Index first = 0; first < length(depths); first += step) {
    const Index count = std::min(step, length(depths) - first);
    std::vector<double> some(&depths[first], &depths[first] + count);
    for (double& depth : some) depth /= waves_.back().wavenumber();
    std::vector<VectorField> fields;
    for (Index pump = 0; pump < length(pumps); ++pump) {
      fields.push_back(
          nodes_[pump].synthesize(waves_[pump].inside(source_.layer, some, pumps[pump])));
    }
    const VectorField part = nodes_.back().analyze(mix(fields, case_index, source_.weights));
    for (int axis : {0, 1, 2}) {
      if (part[axis].empty()) continue;
      if (samples[axis].empty()) samples[axis] = Matrix::zeros(part[axis].rows, length(depths));
      sheetwave::add_to(samples[axis].columns(first, count), part[axis]);
    }
  }
  for (int axis : {0, 1, 2}) sum_into(sum->series[axis], sum->rule.series_of(samples[axis]));
}

// Depths are in units of 1 / k₀ of the generated wave.
DepthRule NonlinearSource::depth_rule(const std::vector<Solution>& pumps) const {
  const double wavenumber = waves_.back().wavenumber();
  double decay = 0, phase = 0;
  for (const Factor& factor : plan_.mixing) {
    double fastest_decay = 0, fastest_phase = 0;
    for (const ModeAmplitudes& sector : pumps[factor.pump].inside[source_.layer]) {
      for (Complex gamma : sector.modes->gamma) {
        fastest_decay = std::max(fastest_decay, gamma.imag());
        if (gamma.imag() < std::abs(gamma.real())) {
          fastest_phase = std::max(fastest_phase, std::abs(gamma.real()));
        }
      }
    }
    decay += fastest_decay * waves_[factor.pump].wavenumber() / wavenumber;
    phase += fastest_phase * waves_[factor.pump].wavenumber() / wavenumber;
  }
  std::vector<double> stops;
  for (const Probe& probe : plan_.probes) {
    if (probe.layer == source_.layer) stops.push_back(probe.depth * wavenumber);
  }
  const bool is_uniform = waves_.back().expansion().rows() == 1;
  return {pumps[0].thickness[source_.layer] * wavenumber, decay, phase,
          is_uniform ? kUniformDepthNodes : kDepthNodes, std::move(stops)};
}

}  // namespace sheetwave
