#include "layers/stack.hpp"

#include "layers/repeat.hpp"

namespace sheetwave {
namespace {

Matrix through(const Operator& field, const ConstMatrix& amplitudes) {
  return field.empty() ? Matrix(amplitudes) : act(field, amplitudes);
}

Matrix crossed(const ConstMatrix& amplitudes, const Vector& crossing, Index count) {
  if (amplitudes.empty()) return {};
  Matrix result(amplitudes.leading(count, amplitudes.cols));
  scale_rows(result, crossing.data());
  return result;
}

// Unit currents on all channels are how the edge basis asks for the stack's response.
Matrix act_unless_unit(const Operator& left, const ConstMatrix& right) {
  if (right.empty() || right.rows != right.cols) return act(left, right);
  for (Index col = 0; col < right.cols; ++col) {
    for (Index row = 0; row < right.rows; ++row) {
      if (right(row, col) != (row == col ? 1.0 : 0.0)) return act(left, right);
    }
  }
  return left.leading(right.rows, right.cols);
}

ConstMatrix columns_or_nothing(const Matrix& matrix, Index first, Index count) {
  return matrix.empty() ? ConstMatrix() : matrix.columns(first, count);
}

}  // namespace

Side::Side(const Modes& half_space, std::vector<Interface> interfaces, Index swept_modes,
           bool is_upper) {
  Operator field, flux = half_space.magnetic;
  for (Interface& interface : interfaces) {
    const bool faces_swept = &interface == &interfaces.back();
    const Modes& inner = *interface.inner;
    const Index size = length(inner.gamma);
    const auto times_field = [&](const Operator& left) {
      return field.empty() ? left : product(left, field);
    };
    sum_into(flux, times_field(interface.conductance));
    Operator matching = product(inner.magnetic_inverse, flux);
    sum_into(matching, times_field(inner.electric_inverse));

    Step step{std::move(interface), std::move(field), Factors(std::move(matching)), {}, {}, 0};
    step.kept = faces_swept ? swept_modes : inner.surviving(step.interface.thickness);
    reflection_ = {};
    if (step.kept > 0) {
      step.transmission = step.matching.inverse_columns(step.kept);
      scale(step.transmission.entries, 2.0);
      reflection_ =
          product(inner.electric_inverse,
                  step.field.empty() ? step.transmission : product(step.field, step.transmission),
                  step.kept);
      if (!reflection_.is_diagonal) reflection_ = reflection_.leading(step.kept, step.kept);
      sum_into(reflection_, Operator::diagonal(Vector(size, 1)), -1);
    }
    if (!faces_swept) {
      step.crossing = inner.crossing(step.interface.thickness, step.kept);
      step.crossing.resize(size);
      scale_rows(reflection_.entries, step.crossing.data());
      const Operator returned = inner.copies
                                    ? through_copies(step, *inner.copies, is_upper)
                                    : product(reflection_, Operator::diagonal(step.crossing));
      field = inner.electric;
      flux = inner.magnetic;
      sum_into(field, product(inner.electric, returned));
      sum_into(flux, product(inner.magnetic, returned), -1);
    }
    steps_.push_back(std::move(step));
  }
}

// Returns the reflection on the inner side of the copies.
Operator Side::through_copies(Step& step, const Scattering& copies, bool is_upper) const {
  const Operator &outer = is_upper ? copies.from_above : copies.from_below,
                 &in = is_upper ? copies.down : copies.up,
                 &out = is_upper ? copies.up : copies.down;
  const Operator trips = round_trips(outer, reflection_);
  step.outwards = product(trips, out);
  step.returned = product(trips, outer);
  step.inwards = product(in, round_trips(reflection_, outer));
  Operator reflection = is_upper ? copies.from_below : copies.from_above;
  sum_into(reflection, product(in, product(reflection_, step.outwards)));
  return reflection;
}

Side::Emission Side::emit(const std::vector<Drive>& drives) const {
  Emission emission;
  Matrix field, flux;
  for (const Step& step : steps_) {
    const Modes& inner = *step.interface.inner;
    sum_into(flux, act(step.interface.conductance, field));
    const Drive& drive = drives[&step - steps_.data()];
    if (!drive.current.empty()) sum_into(flux, Matrix(drive.current));
    Matrix mismatch = act_unless_unit(inner.magnetic_inverse, flux);
    sum_into(mismatch, act(inner.electric_inverse, field));
    if (!drive.outward.empty()) sum_into(mismatch, Matrix(drive.outward), -2);
    Matrix outgoing = step.matching.solve(std::move(mismatch));
    scale(outgoing, -1.0);
    sum_into(field, through(step.field, outgoing));
    Matrix inward = act(inner.electric_inverse, field, step.kept);
    if (!drive.outward.empty()) add_to(inward, drive.outward.leading(step.kept, 1), -1);
    emission.electric.push_back(std::move(field));
    emission.outgoing.push_back(std::move(outgoing));
    emission.returned.push_back(act(step.returned, inward));
    if (inner.copies) inward = act(step.inwards, inward);
    if (&step == &steps_.back()) {
      emission.into_swept = std::move(inward);
    } else {
      scale_rows(inward, step.crossing.data());
      if (!drive.inward.empty()) {
        const Matrix crossed = std::exchange(inward, Matrix(drive.inward));
        add_to(inward, crossed);
      }
      field = act(inner.electric, inward);
      flux = act(inner.magnetic, inward);
      scale(flux, -1.0);
    }
  }
  return emission;
}

void Side::complete(Emission& emission, const std::vector<Drive>& drives, Matrix arriving,
                    Index columns, std::vector<Matrix>* inner_flux) const {
  if (inner_flux) inner_flux->resize(size());
  for (Index i = size() - 1; i >= 0; --i) {
    const Step& step = steps_[i];
    broadcast(emission.returned[i], columns);
    sum_into(arriving, std::move(emission.returned[i]));
    Matrix outgoing = act(step.transmission, arriving);
    Matrix& electric = emission.electric[i];
    broadcast(electric, columns);
    sum_into(electric, through(step.field, outgoing));
    if (inner_flux) {
      const Modes& inner = *step.interface.inner;
      Matrix difference = act(inner.electric_inverse, electric);
      scale(difference, -1.0);
      if (!difference.empty()) add_to(difference, arriving, 2);
      add_to(difference, drives[i].outward, 2);
      (*inner_flux)[i] = act(inner.magnetic, difference);
    }
    if (i == 0) break;
    broadcast(emission.outgoing[i], columns);
    sum_into(outgoing, std::move(emission.outgoing[i]));
    const Step& outer = steps_[i - 1];
    arriving = outer.outwards.empty() ? crossed(outgoing, outer.crossing, outer.kept)
                                      : act(outer.outwards, outgoing);
  }
}

Stack::Stack(std::vector<const Modes*> media, const std::vector<double>& thickness,
             std::vector<Operator> conductance, Index swept)
    : media_(std::move(media)), swept_(swept) {
  const Index layers = length(thickness);
  for (const Modes* modes : media_) is_diagonal_ &= modes->electric.is_diagonal;
  for (const Operator& sheet : conductance) is_diagonal_ &= sheet.empty() || sheet.is_diagonal;
  const Index kept = swept < layers ? layer(swept).surviving(thickness[swept]) : 0;
  std::vector<Side::Interface> upper, lower;
  for (Index i = 0; i <= swept; ++i) {
    upper.push_back({std::move(conductance[i]), &layer(i), i < layers ? thickness[i] : 0});
  }
  for (Index i = layers; i > swept; --i) {
    lower.push_back({std::move(conductance[i]), &layer(i - 1), thickness[i - 1]});
  }
  upper_ = Side(*media_.front(), std::move(upper), kept, true);
  lower_ = Side(*media_.back(), std::move(lower), kept, false);
  if (kept > 0) cavity_ = Cavity(layer(swept), upper_.reflection(), lower_.reflection(), kept);
}

InterfaceFields Stack::respond(const std::vector<Matrix>& currents, Thicknesses thickness,
                               bool with_flux, const std::vector<Radiated>& radiated) {
  return fields(currents, thickness, with_flux ? Wanted::kFlux : Wanted::kElectric, radiated);
}

std::vector<Matrix> Stack::electric_down_to(Index last, const std::vector<Matrix>& currents,
                                            double thickness) {
  const Wanted wanted = last < upper_.size() ? Wanted::kUpperSide : Wanted::kElectric;
  return fields(currents, {&thickness, 1}, wanted, {}).electric;
}

InterfaceFields Stack::fields(const std::vector<Matrix>& currents, Thicknesses thickness,
                              Wanted wanted, const std::vector<Radiated>& radiated) {
  const bool with_flux = wanted == Wanted::kFlux;
  const Index interfaces = length(currents);
  Index columns = thickness.count;
  for (const Matrix& current : currents) columns = std::max(columns, current.cols);
  std::vector<Side::Drive> upper_drives(upper_.size()), lower_drives(lower_.size());
  for (Index i = 0; i < upper_.size(); ++i) {
    upper_drives[i].current = currents[i];
    if (i < length(radiated)) upper_drives[i] = {currents[i], radiated[i].up, radiated[i].down};
  }
  for (Index step = 0, i = interfaces - 1; step < lower_.size(); ++step, --i) {
    lower_drives[step].current = currents[i];
    if (!radiated.empty())
      lower_drives[step] = {currents[i], radiated[i - 1].down, radiated[i - 1].up};
  }
  Side::Emission upper = upper_.emit(upper_drives), lower = lower_.emit(lower_drives);

  Matrix at_top, at_bottom;
  if (lower_.size() > 0) {
    const double least = *std::min_element(thickness.values, thickness.values + thickness.count);
    at_top = at_bottom = Matrix::zeros(layer(swept_).surviving(least), columns);
    broadcast(upper.into_swept, columns);
    broadcast(lower.into_swept, columns);
    const Index width = columns / thickness.count;
    for (Index i = 0; i < thickness.count; ++i) {
      cavity_.bounce(thickness.values[i], columns_or_nothing(upper.into_swept, i * width, width),
                     columns_or_nothing(lower.into_swept, i * width, width),
                     at_top.columns(i * width, width), at_bottom.columns(i * width, width));
    }
  }
  std::vector<Matrix> upper_flux, lower_flux;
  upper_.complete(upper, upper_drives, std::move(at_top), columns,
                  with_flux ? &upper_flux : nullptr);
  if (wanted == Wanted::kUpperSide) return {std::move(upper.electric), {}, {}};
  lower_.complete(lower, lower_drives, std::move(at_bottom), columns,
                  with_flux ? &lower_flux : nullptr);

  InterfaceFields fields;
  for (Index i = 0; i < interfaces; ++i) {
    const bool is_upper = i < upper_.size();
    const Index step = is_upper ? i : interfaces - 1 - i;
    fields.electric.push_back(std::move((is_upper ? upper : lower).electric[step]));
    if (!with_flux) continue;
    // h jumps by the current. The upper side's outward direction is up, so its h changes sign.
    Matrix inner = std::move((is_upper ? upper_flux : lower_flux)[step]), jump = currents[i];
    broadcast(jump, columns);
    sum_into(jump, act((is_upper ? upper_ : lower_).conductance(step), fields.electric[i]));
    Matrix outer = inner;
    sum_into(outer, std::move(jump), -1);
    if (is_upper) {
      scale(inner, -1.0);
      scale(outer, -1.0);
    }
    fields.above.push_back(std::move(is_upper ? outer : inner));
    fields.below.push_back(std::move(is_upper ? inner : outer));
  }
  return fields;
}

}  // namespace sheetwave
