#pragma once

// Memory that an opcode keeps its past in. Where memory runs out, that is reported, and the opcode goes on
// with a buffer that is shorter than it asked for.

#include <string>
#include <string_view>

#include "compiler/library/kernel.h"

namespace saol::library {

/// floor(seconds * SR), as an Int from 0 to 2^30. A time that misses a whole number of samples only by its
/// rounding to a Float, as 0.01 s does at 44100 Hz, counts as that number.
Value samplesIn(const Call& call, Value seconds);

struct Buffer {
  Value data;      ///< Floats, all 0, in Call::memory.
  Value capacity;  ///< What was asked for or more; where memory ran out, just kSmallestBuffer.
};

/// For use in Call::once. `points` is an Int.
Buffer allocateBuffer(const Call& call, Value points);

/// A point of one of the call's buffers. The kernel has to keep `index` inside it.
Value readBuffer(const Call& call, Value data, Value index);
void writeBuffer(const Call& call, Value data, Value index, Value value);

/// A ring buffer: a delay line of fixed length, in which each call replaces the oldest point.
class Ring {
 public:
  explicit Ring(const Call& call, std::string_view name = "ring");

  /// For use in Call::once. There is at least one point, and `extra` more follow the line. Where memory runs
  /// out, as many follow as are in it.
  void allocate(Value length, const ir::Operand& extra = 0) const;
  /// Goes on to the oldest point, and gives its position.
  Value advance() const;
  /// `position` is what `advance` gave.
  Value read(Value position) const;
  void write(Value position, Value value) const;

  Value data() const { return data_.get(); }
  Value length() const { return length_.get(); }
  /// What `advance` last gave, or -1.
  Value position() const { return position_.get(); }

 private:
  const Call& call_;
  Variable data_, length_, position_;
};

/// The latest points of a signal, side by side and oldest first, so that no reader has to wrap. They creep
/// through a longer buffer, and are moved back when they reach its end.
class History {
 public:
  History(const Call& call, std::string_view name);

  /// Makes room for `reach` points before the newest, all 0.
  void reset(Value reach) const;
  /// The same, keeping the present points. `reach` must be at least the present one.
  void grow(Value reach) const;
  /// Adds a newest point, 0, and gives its index. The kInterpolationReach points after it are 0 too.
  Value advance() const;

  /// Null until room is made.
  Value data() const { return data_.get(); }
  Value newest() const { return newest_.get(); }
  /// What was asked for, unless memory ran out.
  Value reach() const { return reach_.get(); }

 private:
  void resize(Value reach, Value kept) const;

  const Call& call_;
  Variable data_, newest_, reach_, end_;
};

}  // namespace saol::library
