#include "layers/repeat.hpp"

#include "layers/stack.hpp"

namespace sheetwave {
namespace {

Operator identity(Index size) { return Operator::diagonal(Vector(size, 1)); }

Operator plus(Operator left, Operator right) {
  sum_into(left, std::move(right));
  return left;
}

// Redheffer's star product, of `top` over `bottom`.
Scattering star(const Scattering& top, const Scattering& bottom) {
  const Operator falling = product(round_trips(top.from_below, bottom.from_above), top.down);
  const Operator rising = product(round_trips(bottom.from_above, top.from_below), bottom.up);
  return {plus(top.from_above, product(top.up, product(bottom.from_above, falling))),
          product(bottom.down, falling), product(top.up, rising),
          plus(bottom.from_below, product(bottom.down, product(top.from_below, rising)))};
}

}  // namespace

Operator round_trips(const Operator& left, const Operator& right) {
  Operator loop = identity(left.entries.rows);
  sum_into(loop, product(left, right), -1);
  return Factors(std::move(loop)).inverse_columns(left.entries.rows);
}

Modes gap_modes(const Channels& channels) {
  Vector admittances(channels.size());
  for (Index i = 0; i < channels.size(); ++i) {
    admittances[i] = std::pow(1 + channels.k_squared(i), channels.is_p(i) ? -0.5 : 0.5);
  }
  const Operator one = identity(channels.size());
  return {Vector(channels.size()), one, Operator::diagonal(admittances), one,
          Operator::diagonal(reciprocals(admittances))};
}

Scattering scattering_of_copies(const Modes& gap, std::vector<const Modes*> layers,
                                const std::vector<double>& thickness,
                                std::vector<Operator> conductance, Index copies) {
  const Index size = length(gap.gamma), count = length(layers);
  layers.insert(layers.begin(), &gap);
  layers.push_back(&gap);
  Stack stack(std::move(layers), thickness, std::move(conductance), count);
  // The reflection and the transmission of all waves that arrive on one side.
  const auto lit = [&](bool from_below) {
    std::vector<Matrix> currents(count + 1);
    Matrix& current = from_below ? currents.back() : currents.front();
    current = stack.is_diagonal() ? gap.magnetic.entries : gap.magnetic.leading(size, size);
    scale(current, -2.0);
    const double unused = 0;
    std::vector<Matrix> fields = stack.respond(currents, {&unused, 1}, false).electric;
    std::array<Operator, 2> faces{Matrix(fields.front()), Matrix(fields.back())};
    for (Operator& face : faces) {
      if (face.empty()) face = Matrix::zeros(size, current.cols);
      face.is_diagonal = stack.is_diagonal();
    }
    sum_into(faces[from_below], identity(size), -1);
    return faces;
  };
  auto [from_above, down] = lit(false);
  auto [up, from_below] = lit(true);
  Scattering power{std::move(from_above), std::move(down), std::move(up), std::move(from_below)};
  std::optional<Scattering> all;
  for (; copies > 0; copies /= 2) {
    if (copies % 2 == 1) all = all ? star(*all, power) : power;
    if (copies > 1) power = star(power, power);
  }
  return *all;
}

}  // namespace sheetwave
