// fft and ifft (5.9.10, COR1 1.23). The kernels only move samples in and out of a buffer; a service does each
// frame. Sample n of a frame is point n + 1 of the buffer.

#include <fmt/core.h>

#include <array>
#include <bit>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

constexpr int32_t kMaxTransformSize = 8192;
constexpr int32_t kMaxFrameLength = 1 << 16;

/// The arguments from `re` on, which both opcodes have, and the state that follows from them.
class Frames {
 public:
  Frames(const Call& call, size_t first)
      : call_(call),
        first_(first),
        transform_(call.state("transform", Type::Pointer)),
        buffer_(call.state("buffer", Type::Pointer)),
        length_(call.state("length", Type::Int)),
        shift_(call.state("shift", Type::Int)),
        size_(call.state("size", Type::Int)) {}

  /// For use in Call::once.
  void start() const {
    const Value length = countOr(kLength, call_.builder().integer(std::bit_ceil(call_.controlPeriod() + 1)));
    const Value shift = countOr(kShift, length), wantedSize = countOr(kSize, length);
    const Value size = require(call_, wantedSize <= kMaxTransformSize,
                               fmt::format("'size' must not be above {}", kMaxTransformSize), wantedSize, 0);
    const Value longest = max(length, shift);
    call_.fail(longest > kMaxFrameLength,
               fmt::format("'len' or 'shift' is over the frame limit of {}", kMaxFrameLength));

    // After an error there is no transform, and frames pass in silence.
    const Buffer buffer = allocateBuffer(call_, min(longest, kMaxFrameLength) + 1);
    const Value fits = (longest <= kMaxFrameLength) & (longest < buffer.capacity);
    buffer_.set(buffer.data);
    length_.set(select(fits, length, kSmallestBuffer - 1));
    shift_.set(select(fits, shift, kSmallestBuffer - 1));
    size_.set(select(fits, size, 0));
    transform_.set(
        call_.service(Service::StartTransform, Type::Pointer, {size_.get()}, {"it has no room to work"}));
  }

  void checkTables() const {
    call_.fail(call_.table(first_).length() < size_.get(), "table 're' is shorter than 'size'");
    call_.fail(call_.table(first_ + 1).length() < size_.get(), "table 'im' is shorter than 'size'");
    if (call_.has(first_ + kWindow)) {
      call_.fail(call_.table(first_ + kWindow).length() < length(), "table 'win' is shorter than 'len'");
    }
  }

  std::vector<Value> serviceArguments(Value shift) const {
    const Value window = call_.has(first_ + kWindow) ? call_.table(first_ + kWindow).pointer
                                                     : call_.builder().bits(Type::Pointer, 0);
    return {transform_.get(),
            buffer(),
            length(),
            shift,
            call_.table(first_).pointer,
            call_.table(first_ + 1).pointer,
            window};
  }

  Value buffer() const { return buffer_.get(); }
  Value length() const { return length_.get(); }
  Value shift() const { return shift_.get(); }

 private:
  static constexpr size_t kLength = 2, kShift = 3, kSize = 4, kWindow = 5;

  /// An optional number of samples, for which 0 also means `absent`.
  Value countOr(size_t parameter, Value absent) const {
    if (!call_.has(first_ + parameter)) return absent;
    const Value count = toInt(min(nonNegativeArgument(call_, first_ + parameter), 0x1p30) + 0.5);
    return select(count == 0, absent, count);
  }

  const Call& call_;
  size_t first_;
  Variable transform_, buffer_, length_, shift_, size_;
};

void feedFft(const Call& call) {
  call.declareStreaming();
  const Frames frames(call, 1);
  const Variable filled = call.state("filled", Type::Int);
  const auto discarded = [&] { return min(frames.shift(), frames.length()); };
  call.once("start", [&] {
    frames.start();
    filled.set(frames.length() - discarded());
  });
  frames.checkTables();

  const Value count = filled.tick(frames.length(), [&] {
    std::vector<Value> arguments = frames.serviceArguments(discarded());
    arguments.push_back(call[0]);
    call.service(Service::AnalyseFrame, Type::Void, arguments);
    filled.set(frames.length() - discarded());
    call.state("ready", Type::Float).set(1);
  });
  writeBuffer(call, frames.buffer(), count, call[0]);
}

Value fft(const Call& call) {
  const Variable ready = call.state("ready", Type::Float);
  const Value result = ready.get();
  ready.set(0);
  return result;
}

/// The next frame is made in the call that gives the last sample before it.
Value ifft(const Call& call) {
  const Frames frames(call, 0);
  const Variable played = call.state("played", Type::Int);
  const auto addFrame = [&] {
    call.service(Service::SynthesiseFrame, Type::Void, frames.serviceArguments(frames.shift()));
  };
  call.once("start", [&] { frames.start(); });
  call.once("first", addFrame);
  frames.checkTables();

  const Value count = played.tick(frames.shift(), [&] {
    addFrame();
    played.set(0);
  });
  return readBuffer(call, frames.buffer(), count);
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"fft", fft, feedFft},
    {"ifft", ifft},
});

}  // namespace

std::span<const Kernel> spectralKernels() { return kKernels; }

}  // namespace saol::library
