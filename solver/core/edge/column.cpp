#include "edge/column.hpp"

#include "layers/modes.hpp"

namespace sheetwave {

namespace {

// exp(-100) is nothing beside 1, and smaller numbers would soon be denormal, and slow.
constexpr double kOpaque = 100;

Vector media_around(const Expansion& expansion, const Setting& setting, const Patch& patch) {
  Vector permittivity{setting.cover()};
  for (const LayerPlan& layer : expansion.layers) {
    Complex mean = 0;
    for (Index medium = layer.first_medium; medium < layer.first_medium + layer.media; ++medium) {
      mean += patch.surroundings(medium, 0) * setting.permittivity[medium].xx;
    }
    permittivity.push_back(mean);
  }
  permittivity.push_back(setting.substrate());
  return permittivity;
}

Vector uniform_sheets(const Expansion& expansion, const Setting& setting) {
  Vector conductance(expansion.interface_count());
  for (Index i = 0; i < length(expansion.sheets); ++i) {
    const SheetPlan& sheet = expansion.sheets[i];
    if (sheet.is_uniform()) conductance[sheet.interface] += setting.conductance[i].xx;
  }
  return conductance;
}

}  // namespace

Column::Column(const Expansion& expansion, const Setting& setting, const Patch& patch,
               const std::vector<double>& thickness)
    : Column(media_around(expansion, setting, patch), uniform_sheets(expansion, setting), thickness,
             expansion.sheets[patch.sheet].interface) {}

Column::Column(Vector permittivity, Vector conductance, std::vector<double> thickness, Index source)
    : source_(source),
      thickness_(std::move(thickness)),
      permittivity_(std::move(permittivity)),
      conductance_(std::move(conductance)),
      gamma_(permittivity_.size()),
      layer_admittance_(permittivity_.size()),
      crossing_(thickness_.size()),
      outward_(thickness_.size()) {}

// The transmission-line recursion, from each half space to the source. With X = exp(iγd), a layer
// of admittance Y turns the admittance Y' beyond it into Y (Y + Y' - X² (Y - Y')) / (Y + Y' + X² (Y
// - Y')).
void Column::respond(double k_squared, bool is_p, Response* responses) {
  const Index layers = length(thickness_);
  for (Index i = 0; i < layers + 2; ++i) {
    const Complex gamma = gamma_[i] = downward_root(permittivity_[i] - k_squared, kLayerFloor);
    layer_admittance_[i] = admittance(permittivity_[i], gamma, is_p);
    if (i == 0 || i > layers) continue;
    const Complex exponent = kI * gamma * thickness_[i - 1];
    crossing_[i - 1] = exponent.real() < -kOpaque ? 0 : std::exp(exponent);
  }
  // Carries the admittance seen outwards through a layer, and notes how E falls across it.
  const auto cross = [&](Index layer, Complex beyond) {
    const Complex inside = layer_admittance_[layer + 1], crossing = crossing_[layer];
    const Complex sum = inside + beyond, returned = crossing * crossing * (inside - beyond);
    outward_[layer] = 2.0 * crossing * inside / (sum + returned);
    return inside * (sum - returned) / (sum + returned);
  };
  // Until E is known, `above` and `below` hold h / E.
  responses[0].above = -layer_admittance_.front();
  for (Index i = 0; i < source_; ++i) {
    responses[i].below = responses[i].above - conductance_[i];
    responses[i + 1].above = -cross(i, -responses[i].below);
  }
  responses[layers].below = layer_admittance_.back();
  for (Index i = layers; i > source_; --i) {
    responses[i].above = responses[i].below + conductance_[i];
    responses[i - 1].below = cross(i - 1, responses[i].above);
  }
  Response& driven = responses[source_];
  driven.electric = 1.0 / (driven.above - driven.below - conductance_[source_]);
  for (Index i = source_; i < layers; ++i) {
    responses[i + 1].electric = outward_[i] * responses[i].electric;
  }
  for (Index i = source_; i > 0; --i) {
    responses[i - 1].electric = outward_[i - 1] * responses[i].electric;
  }
  for (Index i = 0; i <= layers; ++i) {
    responses[i].above *= responses[i].electric;
    responses[i].below *= responses[i].electric;
  }
}

}  // namespace sheetwave
