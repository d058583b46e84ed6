#include "edge/patches.hpp"

#include <cmath>

#include "edge/ribbon.hpp"

namespace sheetwave {

Patches::Patches(const Expansion& expansion, Sector sector)
    : expansion_(expansion),
      plans_(expansion.edges.patches),
      stride_(sector.parity[1] == 0 ? 1 : 2),
      offset_(sector.parity[1] < 0 ? 1 : 0),
      starts_{0} {
  for (Index patch = 0; patch < count(); ++patch)
    starts_.push_back(starts_.back() + coupled(patch));
}

Matrix Patches::overlap(Index patch) const {
  Matrix selected(size(patch), size(patch));
  for (Index col = 0; col < selected.cols; ++col) {
    for (Index row = 0; row < selected.rows; ++row) {
      selected(row, col) = plan(patch).overlap(offset_ + row * stride_, offset_ + col * stride_);
    }
  }
  return selected;
}

Matrix Patches::select(const ConstMatrix& all) const {
  Matrix selected(all.rows / stride_, 1);
  for (Index row = 0; row < selected.rows; ++row)
    selected(row, 0) = all(offset_ + row * stride_, 0);
  return selected;
}

void Patches::add_selected(MatrixView all, const ConstMatrix& selected) const {
  for (Index row = 0; row < selected.rows; ++row)
    all(offset_ + row * stride_, 0) += selected(row, 0);
}

// The coefficients of the same ribbon, were it centred at the origin.
Field Patches::ribbon_transform(Index patch, const Setting& setting, bool is_far) const {
  const EdgePlan& edges = expansion_.edges;
  const Orders& orders = is_far ? edges.far_orders : expansion_.orders;
  const double half_width = plan(patch).half_width;
  const double fill = half_width * expansion_.reciprocal[0][0] / (2 * kPi);
  const Index functions = plan(patch).coupled / 2;
  std::vector<double> values(functions);
  Field field;
  for (int axis : {0, 1}) {
    if (!has(axis)) continue;
    field[axis] = Matrix::zeros(orders.cols, coupled(patch));
    for (Index order = 0; order < orders.cols; ++order) {
      const double k = expansion_.wavevector(setting.bloch, orders.column(order))[0];
      double weight = window(std::abs(k) / edges.cutoff);
      if (is_far) {
        const double outer = window(std::abs(k) / edges.far_cutoff);
        weight = std::sqrt(std::max(squared(outer) - squared(weight), 0.0));
      }
      (axis == 0 ? across_transforms : along_transforms)(k * half_width, functions, values.data());
      Complex factor = weight * fill;
      for (Index m = 0; m < functions; ++m, factor *= -kI) {
        field[axis](order, slots(axis).first + m * slots(axis).step) = factor * values[m];
      }
    }
  }
  return field;
}

Matrix Patches::transform(const Setting& setting, const Channels& channels, bool is_far) const {
  const Orders& orders = is_far ? expansion_.edges.far_orders : expansion_.orders;
  Matrix all = Matrix::zeros(channels.size(), all_coupled());
  Field centred;
  Vector phases(orders.cols);
  for (Index patch = 0; patch < count(); ++patch) {
    Field field;
    if (plan(patch).is_ribbon) {
      // Widths come from differences of edges, so equal ones differ by rounding.
      const bool is_repeat =
          patch > 0 && coupled(patch) == coupled(patch - 1) &&
          std::abs(plan(patch).half_width / plan(patch - 1).half_width - 1) < 1e-13;
      if (!is_repeat) centred = ribbon_transform(patch, setting, is_far);
      for (Index order = 0; order < orders.cols; ++order) {
        const double k = expansion_.wavevector(setting.bloch, orders.column(order))[0];
        phases[order] = std::polar(1.0, -k * plan(patch).center);
      }
      field = centred;
      for (Matrix& part : field) scale_rows(part, phases.data());
    } else {
      const ConstMatrix& table = is_far ? plan(patch).far_transform : plan(patch).transform;
      for (int axis : {0, 1}) {
        field[axis] = Matrix(table.block(axis * orders.cols, 0, orders.cols, table.cols));
      }
    }
    add_to(all.columns(first_coupled(patch), coupled(patch)), channels.project(field));
  }
  return all;
}

}  // namespace sheetwave
