#include "layers/incoherent.hpp"

namespace sheetwave {
namespace {

// The lattice's generator is this share of the samples, which spreads them best in two dimensions.
constexpr double kGoldenSection = 0.3819660112501051;
constexpr double kSameLength = 1e-9;

// The distinct k² of the orders up to `most`, rising. They are the same for every sector.
std::vector<double> shells(const Expansion& expansion, const Setting& setting, double most) {
  const auto& [first, second] = expansion.reciprocal;
  const double reach =
      (std::sqrt(most) * setting.wavenumber + std::sqrt(dot(setting.bloch, setting.bloch)));
  const double area = std::abs(first[0] * second[1] - first[1] * second[0]);
  const Index m_most =
      reach * (area == 0 ? 1 / first[0] : std::sqrt(dot(second, second)) / area) + 1;
  const Index n_most = area == 0 ? 0 : reach * std::sqrt(dot(first, first)) / area + 1;
  std::vector<double> squares;
  for (Index m = -m_most; m <= m_most; ++m) {
    for (Index n = -n_most; n <= n_most; ++n) {
      const Pair k = expansion.wavevector(setting.bloch, std::array{m, n}.data());
      squares.push_back(dot(k, k) / squared(setting.wavenumber));
    }
  }
  std::sort(squares.begin(), squares.end());
  const auto same = [](double low, double high) { return high - low < kSameLength; };
  squares.erase(std::unique(squares.begin(), squares.end(), same), squares.end());
  return squares;
}

}  // namespace

std::vector<double> phase_offsets(const Expansion& expansion, const Setting& setting,
                                  const Channels& channels, const Modes& modes,
                                  PhaseSample sample) {
  const auto travels = [&](Index i) { return modes.gamma[i].real() > modes.gamma[i].imag(); };
  double most = 0;
  for (Index i = 0; i < channels.size(); ++i) {
    if (travels(i)) most = std::max(most, channels.k_squared(i));
  }
  const bool is_single = expansion.rows() == 1;
  const std::vector<double> squares =
      is_single ? std::vector{most} : shells(expansion, setting, most);
  const Index generator = std::lround(kGoldenSection * sample.count);
  std::vector<double> offsets(channels.size());
  for (Index i = 0; i < channels.size(); ++i) {
    if (!travels(i)) continue;
    const Index shell =
        std::upper_bound(squares.begin(), squares.end(), channels.k_squared(i) + kSameLength) -
        squares.begin() - 1;
    Index step = sample.number;
    for (Index power = shell * sample.slots + sample.slot; power > 0; --power) {
      step = step * generator % sample.count;
    }
    offsets[i] = 2 * kPi * step / sample.count;
  }
  return offsets;
}

}  // namespace sheetwave
