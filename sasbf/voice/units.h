#pragma once

// The units of draft 5.9.4.3. The C library's functions are slower than these polynomials, and their last bit
// depends on the processor.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>

namespace saol::sasbf {

/// 2^x to within two parts in ten million, and exactly for whole x. It saturates at 2^-100 and 2^100.
inline float powerOfTwo(float x) {
  x = std::min(std::max(x, -100.0F), 100.0F);
  const int32_t exponent = static_cast<int32_t>(x + 127.5F);
  const float t = (x - static_cast<float>(exponent - 127)) * std::numbers::ln2_v<float>;
  const float t2 = t * t;
  const float tail = (1.0F / 2 + t * (1.0F / 6)) + t2 * (1.0F / 24 + t * (1.0F / 120) + t2 * (1.0F / 720));
  return (1 + (t + t2 * tail)) * std::bit_cast<float>(exponent << 23);
}

/// sin(x pi / 2) for x in -1..1.
inline float quarterSine(float x) {
  const float t = x * (std::numbers::pi_v<float> / 2);
  const float t2 = t * t;
  const float tail = 1.0F / 5040 - t2 * (1.0F / 362880 - t2 * (1.0F / 39916800));
  return t * (1 - t2 * (1.0F / 6 - t2 * (1.0F / 120 - t2 * tail)));
}

/// Also the seconds of a time in timecents.
inline float ratioOfCents(float cents) { return powerOfTwo(cents * (1.0F / 1200)); }

inline float hertzOfCents(float absoluteCents) { return 440 * ratioOfCents(absoluteCents - 6900); }

inline constexpr auto kOctavesPerCentibel = static_cast<float>(std::numbers::ln10 / std::numbers::ln2 / 200);

inline float gainOfAttenuation(float centibels) { return powerOfTwo(-centibels * kOctavesPerCentibel); }

}  // namespace saol::sasbf
