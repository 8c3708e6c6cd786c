// Delay lines (5.9.13), and the filters that are made of one (5.9.9.7, 5.9.9.8).

#include <array>
#include <cmath>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

Value delay1(const Call& call) {
  const Variable last = call.state("last", Type::Float);
  const Value delayed = last.get();
  last.set(call[0]);
  return delayed;
}

Value delay(const Call& call) {
  const Ring line(call);
  const Variable samples = call.state("samples", Type::Int);
  call.once("allocate", [&] {
    samples.set(samplesIn(call, nonNegativeArgument(call, 1)));
    line.allocate(samples.get());
  });

  const Value oldest = line.advance();
  const Value delayed = line.read(oldest);
  line.write(oldest, call[0]);
  return select((call[1].constant() ? samplesIn(call, call[1]) : samples.get()) == 0, call[0], delayed);
}

/// Gives `outputOf(delayed)`, and feeds the input and `gain` times that into the line.
template <class OutputOf>
Value recirculate(const Call& call, const OutputOf& outputOf) {
  const Ring line(call);
  call.once("allocate", [&] { line.allocate(samplesIn(call, positiveArgument(call, 1, 0))); });

  const Value oldest = line.advance();
  const Value output = outputOf(line.read(oldest));
  line.write(oldest, output * call[2] + call[0]);
  return output;
}

Value comb(const Call& call) {
  return recirculate(call, [](Value delayed) { return delayed; });
}

Value allpass(const Call& call) {
  return recirculate(call, [&](Value delayed) { return delayed - call[0] * call[2]; });
}

/// The methods of `fracdelay` (5.9.13.3). Position p of the line is p points before the newest.
class FractionalDelay {
 public:
  explicit FractionalDelay(const Call& call)
      : call_(call),
        builder_(call.builder()),
        line_(call, "line"),
        seconds_(call.state("seconds", Type::Float)),
        length_(call.state("length", Type::Int)),
        result_(builder_.local("result", Type::Float)) {}

  Value run() const {
    const Value method = floor(call_[0] + 0.5);
    call_.fail(!((call_[0] >= 1) & (call_[0] <= 5)), "'method' must be from 1 to 5");
    result_.set(0);
    define(method, 1, 1, [&] { initialise(); });
    define(method, 2, 1, [&] { tap(); });
    define(method, 3, 2, [&] { writeBuffer(call_, line_.data(), index(), call_[2]); });
    define(method, 4, 2, [&] { addInto(); });
    define(method, 5, 0, [&] { shift(); });
    return result_.get();
  }

 private:
  /// A tap between the last position and the next interpolates from points beyond it.
  static constexpr int32_t kBeyond = kInterpolationReach + 1;

  void define(Value method, int number, size_t parameters, const ir::Body& body) const {
    if (method.constant() && method.constant() != number) return;
    builder_.when(method == number, [&] {
      if (!call_.has(parameters)) {
        call_.fail(builder_.boolean(true),
                   parameters == 1 ? "this method needs 'p1'" : "this method needs 'p1' and 'p2'");
        return;
      }
      if (number != 1) requireLine();
      body();
    });
  }

  /// A line of no length, on which no position is an error, stands in for a missing one.
  void requireLine() const {
    builder_.rarely(line_.reach() == 0, [&] {
      call_.fail(builder_.boolean(true), "method 1 must make the line first");
      line_.reset(builder_.integer(kBeyond));
      seconds_.set(INFINITY);
    });
  }

  void initialise() const {
    call_.fail(!(call_[1] >= 0), "the length must not be negative");
    const Value wanted = samplesIn(call_, call_[1]);
    line_.reset(wanted + kBeyond);
    length_.set(line_.reach() - kBeyond);
    seconds_.set(max(call_[1], 0));
  }

  /// Not held to the line: what follows from the argument alone can then be done for many frames at once.
  Value secondsAlong() const {
    constexpr std::string_view kOutside = "the position lies outside the line";
    call_.fail(!(call_[1] >= 0), kOutside);
    if (call_[1].constant() != 0.0) call_.fail(call_[1] > seconds_.get(), kOutside);
    return max(call_[1], 0);
  }

  Value index() const {
    const Value back = samplesIn(call_, secondsAlong());
    return back.constant() == 0.0 ? line_.newest() : line_.newest() - min(back, length_.get());
  }

  Value read(Value index) const { return readBuffer(call_, line_.data(), index); }

  void tap() const {
    const Value along = min(secondsAlong() * call_.sampleRate(), 0x1p30);
    const Value beyond = ceiling(along);
    const Value back = min(toInt(beyond), length_.get() + 1);
    const Position position{line_.newest() - back, beyond - along};
    const Points points(call_, line_.data());
    const auto linearly = [&] { result_.set(points.linearlyAt(position)); };
    if (!call_.environment().settings().highInterpolation) return linearly();

    // Near position 0, band-limiting would need input that has not arrived.
    builder_.when(back < kInterpolationReach, linearly,
                  [&] { result_.set(interpolate(call_, points, position)); });
  }

  void addInto() const {
    const Value place = index();
    result_.set(read(place) + call_[2]);
    writeBuffer(call_, line_.data(), place, result_.get());
  }

  /// The older decoders' lines are one position shorter.
  void shift() const {
    const Value length = length_.get();
    const Value last = call_.environment().settings().sfrontCompatible ? max(length - 1, 0) : length;
    result_.set(read(line_.advance() - 1 - last));
  }

  const Call& call_;
  ir::Builder& builder_;
  History line_;
  Variable seconds_, length_, result_;
};

Value fracdelay(const Call& call) { return FractionalDelay(call).run(); }

constexpr auto kKernels = std::to_array<Kernel>({
    {"delay", delay},
    {"delay1", delay1},
    {"fracdelay", fracdelay},
    {"comb", comb},
    {"allpass", allpass},
});

}  // namespace

std::span<const Kernel> delayKernels() { return kKernels; }

}  // namespace saol::library
