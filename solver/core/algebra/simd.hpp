// Loops over real or complex columns, a register at a time. The code is the same at every width.
#pragma once

#include <complex>
#include <cstddef>
#include <cstring>
#include <type_traits>
#include <utility>

namespace sheetwave {

using Index = std::ptrdiff_t;
using Complex = std::complex<double>;

// Doubles in a register.
#if defined(__AVX512F__)
inline constexpr int kWidest = 8;
#elif defined(__AVX2__)
inline constexpr int kWidest = 4;
#else
inline constexpr int kWidest = 2;
#endif

template <class T>
inline constexpr int kParts = sizeof(T) / sizeof(double);

template <int width>
struct Register {
  typedef double Type __attribute__((vector_size(width * sizeof(double))));
};
template <>
struct Register<1> {
  using Type = double;
};

// A register of `width` doubles that holds numbers of type T.
template <class T, int width>
struct Lanes {
  using Pack = typename Register<width>::Type;
  static constexpr int kCount = width / kParts<T>;

  static Pack load(const T* source) {
    Pack pack;
    std::memcpy(&pack, source, sizeof pack);
    return pack;
  }
  static void store(T* target, Pack pack) {
    std::memcpy(static_cast<void*>(target), &pack, sizeof pack);
  }
  // Exchanges real and imaginary parts.
  static Pack swapped(Pack pack) { return swapped(pack, std::make_index_sequence<width>()); }
  static Pack pairs(double first, double second) {
    return pairs(first, second, std::make_index_sequence<width>());
  }
  static Pack times(double factor, Pack pack) { return factor * pack; }
  static Pack times(Complex factor, Pack pack) {
    return factor.real() * pack + factor.imag() * pairs(-1, 1) * swapped(pack);
  }
  static Pack times_each(Pack factors, Pack pack) {
    return part<0>(factors, std::make_index_sequence<width>()) * pack +
           part<1>(factors, std::make_index_sequence<width>()) * pairs(-1, 1) * swapped(pack);
  }

 private:
  template <std::size_t... lane>
  static Pack swapped(Pack pack, std::index_sequence<lane...>) {
    return Pack{pack[lane ^ 1]...};
  }
  template <std::size_t... lane>
  static Pack pairs(double first, double second, std::index_sequence<lane...>) {
    return Pack{(lane % 2 == 0 ? first : second)...};
  }
  template <int which, std::size_t... lane>
  static Pack part(Pack pack, std::index_sequence<lane...>) {
    return Pack{pack[lane / 2 * 2 + which]...};
  }
};

// Calls step(lanes, at) to cover `at` up to `end`: the widest registers first, then narrower ones.
template <class T, int width = kWidest, class Step>
[[gnu::always_inline]] inline void for_each_pack(Index at, Index end, Step step) {
  using Width = Lanes<T, width>;
  for (; at + Width::kCount <= end; at += Width::kCount) {
    step(Width(), at);
    if (width < kWidest) {
      at += Width::kCount;
      break;
    }
  }
  if constexpr (width > kParts<T>) for_each_pack<T, width / 2>(at, end, step);
}

// target += factor * source
template <class T, class Factor>
inline void add_multiple(T* target, const T* source, Factor factor, Index count) {
  for_each_pack<T>(0, count, [=](auto lanes, Index at) {
    lanes.store(target + at,
                lanes.load(target + at) + lanes.times(factor, lanes.load(source + at)));
  });
}

template <class T, class Factor>
inline void multiply_by(T* values, Factor factor, Index count) {
  for_each_pack<T>(0, count, [=](auto lanes, Index at) {
    lanes.store(values + at, lanes.times(factor, lanes.load(values + at)));
  });
}

// target = left * right, entry by entry
inline void multiply_each(Complex* target, const Complex* left, const Complex* right, Index count) {
  for_each_pack<Complex>(0, count, [=](auto lanes, Index at) {
    lanes.store(target + at, lanes.times_each(lanes.load(left + at), lanes.load(right + at)));
  });
}

// Σ conj(left) right
template <class T>
inline T dot_product(const T* left, const T* right, Index count) {
  using Width = Lanes<T, kWidest>;
  typename Width::Pack straight{}, crossed{};
  Index at = 0;
  for (; at + Width::kCount <= count; at += Width::kCount) {
    straight += Width::load(left + at) * Width::load(right + at);
    crossed += Width::load(left + at) * Width::swapped(Width::load(right + at));
  }
  double real = 0, imaginary = 0;
  for (int lane = 0; lane < kWidest; lane += 2) {
    real += straight[lane] + straight[lane + 1];
    imaginary += crossed[lane] - crossed[lane + 1];
  }
  if constexpr (kParts<T> == 1) {
    for (; at < count; ++at) real += left[at] * right[at];
    return real;
  } else {
    Complex sum{real, imaginary};
    for (; at < count; ++at) sum += std::conj(left[at]) * right[at];
    return sum;
  }
}

}  // namespace sheetwave
