#include "edge/edge.hpp"

namespace sheetwave {
namespace {

// Reciprocity makes the two terms equal, unless the patches have different surroundings.
Complex impedance(const Tail::Source& row, const Tail::Source& col) {
  return -0.5 * (col.responses[row.interface].electric + row.responses[col.interface].electric);
}

}  // namespace

EdgeSystem::EdgeSystem(const Setting& setting, const Patches& patches, const Matrix& transform,
                       Tail tail, Stack& stack, double pivot_thickness, Index interfaces)
    : patches_(patches), transform_(transform), tail_(std::move(tail)) {
  Tail::Sum sum = tail_.sum(impedance);
  for (Index patch = 0; patch < patches.count(); ++patch) {
    resistance_.push_back(1.0 / nonzero(setting.conductance[patches.plan(patch).sheet]));
    add_to(sum.own[patch], patches.overlap(patch), resistance_[patch]);
    eliminate_interior(patch, std::move(sum.own[patch]), sum.mutual);
  }
  add_stack(sum.mutual, stack, pivot_thickness, interfaces);
  factors_ = Lu<Complex>(std::move(sum.mutual));
}

MatrixView EdgeSystem::transform_of(Index patch) const {
  return transform_.columns(patches_.first_reaching(patch), patches_.reaching(patch));
}

void EdgeSystem::eliminate_interior(Index patch, Matrix own, const MatrixView& system) {
  const Index first = patches_.first_reaching(patch), outer = patches_.reaching(patch);
  const Index inner = own.rows - outer;
  Interior interior;
  if (inner > 0) {
    interior.factors = Lu<Complex>(Matrix(own.block(outer, outer, inner, inner)));
    interior.to_reaching = Matrix(own.block(0, outer, outer, inner));
    interior.from_reaching = interior.factors.solve(Matrix(own.block(outer, 0, inner, outer)));
    multiply_into(own.leading(outer, outer), interior.to_reaching, interior.from_reaching, -1, 1);
  }
  add_to(system.block(first, first, outer, outer), own.leading(outer, outer));
  interiors_.push_back(std::move(interior));
}

// Adds Bᴴ Z B over the stack's orders. Patches come interface by interface.
void EdgeSystem::add_stack(const MatrixView& system, Stack& stack, double pivot_thickness,
                           Index interfaces) const {
  struct Group {
    Index interface, first, count;
  };
  std::vector<Group> groups;
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    if (groups.empty() || groups.back().interface != patches_.interface(patch)) {
      groups.push_back({patches_.interface(patch), patches_.first_reaching(patch), 0});
    }
    groups.back().count += patches_.reaching(patch);
  }
  for (const Group& col : groups) {
    const MatrixView basis = transform_.columns(col.first, col.count);
    std::vector<Matrix> currents(interfaces);
    if (stack.is_diagonal()) {
      currents[col.interface] = Operator::diagonal(Vector(basis.rows, 1)).entries;
    } else {
      currents[col.interface] = Matrix(basis);
    }
    InterfaceFields fields = stack.respond(currents, {&pivot_thickness, 1}, false);
    for (const Group& row : groups) {
      Matrix field = std::move(fields.electric[row.interface]);
      if (stack.is_diagonal()) {
        const Matrix diagonal = std::exchange(field, Matrix(basis));
        scale_rows(field, diagonal.data);
      }
      multiply_into(system.block(row.first, col.first, row.count, col.count),
                    transform_.columns(row.first, row.count), field, -1, 1, Form::kAdjoint);
    }
  }
}

std::vector<Matrix> EdgeSystem::solve(const std::vector<Matrix>& bare_field,
                                      std::vector<Matrix> sources) const {
  const Matrix reaching = Matrix::zeros(patches_.all_reaching(), 1);
  const auto part = [&](Index patch) {
    return reaching.block(patches_.first_reaching(patch), 0, patches_.reaching(patch), 1);
  };
  const auto interior_of = [&](Index patch) {
    const Index outer = patches_.reaching(patch);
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
    add_to(part(patch), sources[patch].leading(patches_.reaching(patch), 1));
    if (interior_of(patch).empty()) continue;
    interiors_[patch].factors.solve_in_place(interior_of(patch));
    multiply_into(part(patch), interiors_[patch].to_reaching, interior_of(patch), -1, 1);
  }
  factors_.solve_in_place(reaching);
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    std::copy_n(part(patch).data, patches_.reaching(patch), sources[patch].data);
    multiply_into(interior_of(patch), interiors_[patch].from_reaching, part(patch), -1, 1);
  }
  return sources;
}

void EdgeSystem::add_currents(std::vector<Matrix>& currents,
                              const std::vector<Matrix>& coefficients) const {
  for (Index patch = 0; patch < patches_.count(); ++patch) {
    sum_into(
        currents[patches_.interface(patch)],
        multiply(transform_of(patch), coefficients[patch].leading(patches_.reaching(patch), 1)));
  }
}

}  // namespace sheetwave
