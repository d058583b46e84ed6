#include "nonlinear/nonlinear.hpp"

#include <cstdlib>

namespace sheetwave {
namespace {

void multiply_samples(const Matrix& product, const Matrix& factor, bool conjugated) {
  const Index count = product.rows * product.cols;
  if (conjugated) {
    for (Index i = 0; i < count; ++i) product.data[i] *= std::conj(factor.data[i]);
  } else {
    multiply_each(product.data, product.data, factor.data, count);
  }
}

// A component that is zero throughout is left empty, so that no product is spent on it.
Matrix on_nodes(const MatrixView& values, const Matrix& coefficients, Complex conductance) {
  Matrix samples = multiply(values, coefficients);
  if (squared_norm(samples) == 0) return {};
  scale(samples, 1.0 / nonzero(conductance));
  return samples;
}

}  // namespace

NonlinearSource::NonlinearSource(const Plan& plan, const SourcePlan& own,
                                 const std::deque<Wave>& waves)
    : mixing_(plan.mixing), own_(own), waves_(waves) {
  if (own.weights.empty()) return;
  for (const Wave& wave : waves) grids_.emplace_back(wave.expansion().orders, own.grid);
}

Field NonlinearSource::mix(const std::vector<Field>& fields, Index case_index,
                           const View<double>& weights) const {
  const Index order = length(mixing_);
  Field current;
  for (Index entry = 0; entry < own_.tensor.rows; ++entry) {
    // The bits of an entry's number are its axes: the current's first, then each field's.
    const auto factor = [&](Index i) -> const Matrix& {
      return fields[std::abs(mixing_[i]) - 1][entry >> (order - 1 - i) & 1];
    };
    const Complex coefficient = own_.tensor(entry, case_index);
    bool vanishes = coefficient == 0.0;
    for (Index i = 0; i < order; ++i) vanishes |= factor(i).empty();
    if (vanishes) continue;
    Matrix term(weights.rows, factor(0).cols);
    for (Index col = 0; col < term.cols; ++col) {
      for (Index row = 0; row < term.rows; ++row) term(row, col) = coefficient * weights(row, 0);
    }
    for (Index i = 0; i < order; ++i) multiply_samples(term, factor(i), mixing_[i] < 0);
    sum_into(current[entry >> order], std::move(term));
  }
  return current;
}

void NonlinearSource::add_to(Sources& sources, Index case_index,
                             const std::vector<Solution>& pumps) const {
  const Expansion& generated = waves_.back().expansion();
  std::vector<Field> fields(pumps.size());
  if (!grids_.empty()) {
    for (Index pump = 0; pump < length(pumps); ++pump) {
      const Field field = waves_[pump].sheet_field(own_.sheet, pumps[pump]);
      for (int axis : {0, 1}) fields[pump][axis] = grids_[pump].synthesize(field[axis]);
    }
    const Field current = mix(fields, case_index, own_.weights);
    for (int axis : {0, 1}) {
      sum_into(sources.currents[generated.sheets[own_.sheet].interface][axis],
               grids_.back().analyze(current[axis]));
    }
  }
  for (Index index = 0; index < length(generated.edges.patches); ++index) {
    const Patch& patch = generated.edges.patches[index];
    if (patch.sheet != own_.sheet) continue;
    for (Index pump = 0; pump < length(pumps); ++pump) {
      const Patch& pumped = waves_[pump].expansion().edges.patches[index];
      const Complex conductance = waves_[pump].conductance(own_.sheet);
      fields[pump] = {on_nodes(pumped.values_x, pumps[pump].patches[index], conductance),
                      on_nodes(pumped.values_y, pumps[pump].patches[index], conductance)};
    }
    const Field current = mix(fields, case_index, patch.weights);
    for (int axis : {0, 1}) {
      if (current[axis].empty()) continue;
      sum_into(sources.patches[index], multiply(axis == 0 ? patch.values_x : patch.values_y,
                                                current[axis], Form::kAdjoint));
    }
  }
}

}  // namespace sheetwave
