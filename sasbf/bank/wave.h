#pragma once

#include <cstdint>
#include <string>

#include "sasbf/bank/parameters.h"

namespace saol::sasbf {

class VorbisSample;

/// Mono sample data, which need not be aligned.
struct SampleData {
  const uint8_t* points = nullptr;        ///< 16-bit integers.
  const uint8_t* lowBytes = nullptr;      ///< Eight more bits for each, or null.
  uint32_t size = 0;                      ///< In points.
  const VorbisSample* pending = nullptr;  ///< To be decoded before `points` is read.
};

/// A sound as the bank states it. Its positions are points of `data`, which waves may share, and are
/// unchecked.
struct Wave {
  std::string name;
  SampleData data;
  int64_t start = 0;
  int64_t end = 0;
  int64_t loopStart = 0;
  int64_t loopEnd = 0;
  uint32_t rate = 0;
  float rootKey = 60;
  float tuning = 0;  ///< In cents.
};

/// What a voice plays of a wave. All of it lies within the data, and ends are exclusive.
struct Extent {
  uint32_t start = 0;
  uint32_t end = 0;
  uint32_t loopStart = 0;
  uint32_t loopEnd = 0;
  bool loops = false;
  bool loopsInRelease = false;
  bool loopMoved = false;    ///< Its points were reversed, or outside the data.
  bool loopDropped = false;  ///< A loop was asked for, but nothing is left of it.

  bool empty() const { return start >= end; }
};

/// Adds a zone's offsets to the wave's positions, and repairs the result.
Extent extentOf(const Wave& wave, const Parameters& parameters);

}  // namespace saol::sasbf
