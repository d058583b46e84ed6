#include "edge/column.hpp"

#include "layers/modes.hpp"

namespace sheetwave {

Column::Column(const Expansion& expansion, const Setting& setting, const Patch& patch,
               const std::vector<double>& thickness)
    : source_(expansion.sheets[patch.sheet].interface),
      thickness_(thickness),
      conductance_(expansion.interface_count()),
      layer_admittance_(thickness.size() + 2),
      crossing_(thickness.size()),
      outward_(thickness.size()) {
  permittivity_.push_back(setting.cover());
  for (const LayerPlan& layer : expansion.layers) {
    Complex mean = 0;
    for (Index i = 0; i <= layer.pattern.indicators.cols; ++i) {
      const Index medium = layer.first_medium + i;
      mean += patch.surroundings(medium, 0) * setting.permittivity[medium];
    }
    permittivity_.push_back(mean);
  }
  permittivity_.push_back(setting.substrate());
  for (Index i = 0; i < length(expansion.sheets); ++i) {
    const SheetPlan& sheet = expansion.sheets[i];
    if (sheet.is_uniform()) conductance_[sheet.interface] += setting.conductance[i];
  }
}

void Column::respond(double k_squared, bool is_p, Response* responses) {
  const Index layers = length(thickness_);
  for (Index i = 0; i < layers + 2; ++i) {
    const Complex gamma = downward_root(permittivity_[i] - k_squared, kLayerFloor);
    layer_admittance_[i] = admittance(permittivity_[i], gamma, is_p);
    if (i == 0 || i > layers) continue;
    const Complex exponent = kI * gamma * thickness_[i - 1];
    crossing_[i - 1] = exponent.real() < -100 ? 0 : std::exp(exponent);
  }
  // Carries the admittance seen outwards through a layer, and notes how E falls across it.
  const auto cross = [&](Index layer, Complex beyond) {
    const Complex own = layer_admittance_[layer + 1], crossing = crossing_[layer];
    const Complex sum = own + beyond, returned = crossing * crossing * (own - beyond);
    outward_[layer] = 2.0 * crossing * own / (sum + returned);
    return own * (sum - returned) / (sum + returned);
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
  Response& own = responses[source_];
  own.electric = 1.0 / (own.above - own.below - conductance_[source_]);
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
