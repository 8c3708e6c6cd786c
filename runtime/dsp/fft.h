#pragma once

#include <cstddef>
#include <span>

namespace saol {

/// The DFT of real signals of any size, divided by the root of that size in both directions (5.9.10).
/// It works in memory that it is given, so the audio thread can make one.
class RealFft {
 public:
  /// Complex numbers, with their parts in two arrays.
  struct Split {
    float* re = nullptr;
    float* im = nullptr;
  };

  /// The floats of memory that a transform needs.
  static size_t workspaceSize(size_t size);

  /// `workspace` is zeroed, and must outlive this.
  RealFft(size_t size, std::span<float> workspace) noexcept;

  /// The `size` samples that `forward` reads and `inverse` writes.
  std::span<float> signal() const { return signal_; }

  /// Writes all `size` bins.
  void forward(float* re, float* im) noexcept;
  /// The real part of the inverse of `size` bins, which need not be symmetric.
  void inverse(const float* re, const float* im) noexcept;

 private:
  bool isChirped() const { return points_ > signal_.size(); }
  Split transform() noexcept;
  void prepareChirp() noexcept;
  Split convolveWithChirp() noexcept;

  size_t points_;  ///< Of the complex transform behind this one: a power of two.
  float scale_;
  std::span<float> signal_;
  Split data_, spare_;
  Split twiddles_;     ///< exp(-2 pi i k / points)
  Split rotations_;    ///< exp(-2 pi i k / size), or where it is chirped, exp(-pi i k^2 / size).
  Split chirpFilter_;  ///< The spectrum of the chirp's conjugate.
};

}  // namespace saol
