#include "edge/edge.hpp"

namespace sheetwave {
namespace {

// Reciprocity makes the two terms equal, unless the patches have different surroundings.
Complex impedance(const Tail::Source& row, const Tail::Source& col) {
  return -0.5 * (col.responses[row.interface].electric + row.responses[col.interface].electric);
}

// Widths come from differences of edges, so equal ones differ by rounding.
bool are_alike(const Matrix& first, const Matrix& second) {
  if (first.rows != second.rows) return false;
  Matrix difference = first;
  add_to(difference, second, -1);
  return squared_norm(difference) <= 1e-28 * squared_norm(first);
}

}  // namespace

EdgeSystem::EdgeSystem(const Setting& setting, const Patches& patches, const Matrix& transform,
                       Tail tail, Stack& stack, double swept_thickness, Index interfaces)
    : patches_(patches), transform_(transform), tail_(std::move(tail)) {
  Tail::Sum sum = tail_.sum(impedance);
  for (Index patch = 0; patch < patches.count(); ++patch) {
    resistance_.push_back(1.0 / nonzero(setting.conductance[patches.plan(patch).sheet].xx));
    add_to(sum.self[patch], patches.overlap(patch), resistance_[patch]);
    interiors_.push_back(condense(patch, sum.self));
    const Index first = patches.first_coupled(patch), outer = patches.coupled(patch);
    add_to(sum.mutual.block(first, first, outer, outer), interiors_.back()->complement);
  }
  add_stack(sum.mutual, stack, swept_thickness, interfaces);
  factors_ = Lu<Complex>(std::move(sum.mutual));
}

ConstMatrix EdgeSystem::transform_of(Index patch) const {
  return transform_.columns(patches_.first_coupled(patch), patches_.coupled(patch));
}

// A patch like the one before it shares that one's factors.
std::shared_ptr<const EdgeSystem::Interior> EdgeSystem::condense(
    Index patch, const std::vector<Matrix>& self) const {
  const Matrix& own = self[patch];
  const Index outer = patches_.coupled(patch), inner = own.rows - outer;
  if (patch > 0 && inner > 0 && patches_.coupled(patch - 1) == outer &&
      are_alike(own, self[patch - 1])) {
    return interiors_.back();
  }
  auto interior = std::make_shared<Interior>();
  interior->complement = Matrix(own.leading(outer, outer));
  if (inner == 0) return interior;
  interior->factors = Lu<Complex>(Matrix(own.block(outer, outer, inner, inner)));
  interior->to_coupled = Matrix(own.block(0, outer, outer, inner));
  interior->from_coupled = interior->factors.solve(Matrix(own.block(outer, 0, inner, outer)));
  multiply_into(interior->complement, interior->to_coupled, interior->from_coupled, -1, 1);
  return interior;
}

// Adds Bᴴ Z B over the stack's orders. Patches come interface by interface.
void EdgeSystem::add_stack(MatrixView system, Stack& stack, double swept_thickness,
                           Index interfaces) const {
  struct Group {
    Index interface, first, count;
  };
  std::vector<Group> groups;
  Index lowest = 0;
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    if (groups.empty() || groups.back().interface != patches_.interface(patch)) {
      groups.push_back({patches_.interface(patch), patches_.first_coupled(patch), 0});
    }
    lowest = std::max(lowest, patches_.interface(patch));
    groups.back().count += patches_.coupled(patch);
  }
  for (const Group& col : groups) {
    const ConstMatrix basis = transform_.columns(col.first, col.count);
    std::vector<Matrix> currents(interfaces);
    // With more functions than channels, the stack answers for the channels.
    const bool is_by_channel = 4 * basis.cols > 5 * basis.rows;
    if (stack.is_diagonal()) {
      currents[col.interface] = Operator::diagonal(Vector(basis.rows, 1)).entries;
    } else {
      currents[col.interface] =
          is_by_channel ? Matrix::identity(basis.rows, basis.rows) : Matrix(basis);
    }
    std::vector<Matrix> fields = stack.electric_down_to(lowest, currents, swept_thickness);
    for (const Group& row : groups) {
      Matrix field = std::move(fields[row.interface]);
      if (stack.is_diagonal()) {
        const Matrix diagonal = std::exchange(field, Matrix(basis));
        scale_rows(field, diagonal.data);
      } else if (is_by_channel) {
        field = multiply(field, basis);
      }
      multiply_into(system.block(row.first, col.first, row.count, col.count),
                    transform_.columns(row.first, row.count), field, -1, 1, Form::kAdjoint);
    }
  }
}

std::vector<Matrix> EdgeSystem::solve(const std::vector<Matrix>& bare_field,
                                      std::vector<Matrix> sources) const {
  Matrix coupled = Matrix::zeros(patches_.all_coupled(), 1);
  const auto part = [&](Index patch) {
    return coupled.block(patches_.first_coupled(patch), 0, patches_.coupled(patch), 1);
  };
  const auto interior_of = [&](Index patch) {
    const Index outer = patches_.coupled(patch);
    return sources[patch].block(outer, 0, patches_.size(patch) - outer, 1);
  };
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    const Matrix& field = bare_field[patches_.interface(patch)];
    if (!field.empty())
      multiply_into(part(patch), transform_of(patch), field, 1, 0, Form::kAdjoint);
    if (sources[patch].empty()) {
      sources[patch] = Matrix::zeros(patches_.size(patch), 1);
      continue;
    }
    scale(sources[patch], resistance_[patch]);
    add_to(part(patch), sources[patch].leading(patches_.coupled(patch), 1));
    if (interior_of(patch).empty()) continue;
    interiors_[patch]->factors.solve_in_place(interior_of(patch));
    multiply_into(part(patch), interiors_[patch]->to_coupled, interior_of(patch), -1, 1);
  }
  factors_.solve_in_place(coupled);
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    std::copy_n(part(patch).data, patches_.coupled(patch), sources[patch].begin());
    multiply_into(interior_of(patch), interiors_[patch]->from_coupled, part(patch), -1, 1);
  }
  return sources;
}

void EdgeSystem::add_currents(std::vector<Matrix>& currents,
                              const std::vector<Matrix>& coefficients) const {
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    sum_into(
        currents[patches_.interface(patch)],
        multiply(transform_of(patch), coefficients[patch].leading(patches_.coupled(patch), 1)));
  }
}

}  // namespace sheetwave
