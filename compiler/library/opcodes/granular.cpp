// Sounds made of a buffer that services keep up: pluck (5.9.7.7), grain (5.9.7.9) and the draft's fof.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/blocks/phase.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

/// Each smoothing visits every point, as often as once a sample.
constexpr int32_t kMaxStringLength = 1 << 16;

Value pluck(const Call& call) {
  const Variable buffer = call.state("buffer", Type::Pointer);
  const Variable length = call.state("length", Type::Int);
  const Variable count = call.state("count", Type::Int);
  call.once("fill", [&] {
    constexpr int32_t kMargin = 2 * kTableGuard + kStringSlack;
    const Value asked = positiveArgument(call, 1, 1);
    call.fail(asked > kMaxStringLength,
              fmt::format("'buflen' is over the string limit of {}", kMaxStringLength));
    const Value wanted = toInt(clamp(asked, 1, kMaxStringLength));
    const Buffer string = allocateBuffer(call, wanted + kMargin);
    buffer.set(string.data);
    length.set(min(wanted, string.capacity - kMargin));
    call.service(Service::FillString, Type::Void, {buffer.get(), length.get(), call.table(2).pointer});
    count.set(-1);  // The first call does not count.
  });

  const Value phase = advanceFromZero(call, "phase", phaseStep(call[0], call.sampleRate()));
  call.builder().rarely(toFloat(count.advance(1)) >= max(call[4], 1), [&] {
    call.service(Service::SmoothString, Type::Void, {buffer.get(), length.get(), call[3]});
    count.set(0);
  });
  return interpolate(call, Points(call, buffer.get(), kTableGuard), positionInCycle(phase, length.get()));
}

/// Plays the blocks that Service::RenderGrains makes: one at the start of each control period, and more if
/// the calls of a period use it up.
class GrainPlayer {
 public:
  /// `wave` is the argument that the envelope follows.
  GrainPlayer(const Call& call, size_t wave, std::vector<Value> settings)
      : call_(call),
        wave_(wave),
        settings_(std::move(settings)),
        frames_(evenBlock(call.controlPeriod())),
        cloud_(call.state("cloud", Type::Pointer)),
        block_(call.state("block", Type::Pointer)),
        used_(call.state("used", Type::Int)) {
    call.once("start", [&] {
      const Value frames = call.builder().integer(frames_);
      const Value isBandLimited = call.builder().integer(call.environment().settings().highInterpolation);
      block_.set(allocateBuffer(call, frames).data);
      cloud_.set(call.service(Service::StartGrains, Type::Pointer, {frames, isBandLimited}, {kNoRoom}));
    });
    call.eachPeriod("render", [&] {
      request(Service::RenderGrains, used_.get(), settings_);
      used_.set(0);
    });
  }

  void advance() const {
    used_.tick(frames_ + 1, [&] {
      request(Service::RenderGrains, call_.builder().integer(frames_), settings_);
      used_.set(1);
    });
  }

  void launch(Value frequency, Value seconds) const {
    request(Service::LaunchGrain, used_.get() - 1, {frequency, seconds});
  }

  Value output() const { return readBuffer(call_, block_.get(), used_.get() - 1); }

 private:
  static constexpr const char* kNoRoom = "it has no room for its grains";

  /// Divides a period so that little is rendered in vain. Even the spare buffer holds a block.
  static uint32_t evenBlock(uint32_t period) {
    const uint32_t blocks = (period + kSmallestBuffer - 1) / kSmallestBuffer;
    return (period + blocks - 1) / blocks;
  }

  void request(Service service, Value used, const std::vector<Value>& more) const {
    std::vector<Value> arguments{cloud_.get(), block_.get(), used, call_.table(wave_).pointer,
                                 call_.table(wave_ + 1).pointer};
    arguments.insert(arguments.end(), more.begin(), more.end());
    call_.service(service, Type::Void, arguments,
                  {kNoRoom, fmt::format("the grain limit of {} at once is reached", kMaxGrains)});
  }

  const Call& call_;
  size_t wave_;
  std::vector<Value> settings_;
  uint32_t frames_;
  Variable cloud_, block_, used_;
};

Value grain(const Call& call) {
  const Value density = positiveArgument(call, 2, 1e-30);
  const Value seconds = nonNegativeArgument(call, 5), time = nonNegativeArgument(call, 6);
  const Value phase = clamp(call[7], 0, 1);
  call.fail(!(phase == call[7]), "'phase' must be from 0 to 1");
  const GrainPlayer player(call, 0, {density, call[3], call[4], seconds, time, phase});
  player.advance();
  return player.output();
}

/// A grain starts whenever the phase of the fundamental is at or has just passed 0.
Value fof(const Call& call) {
  const Value seconds = nonNegativeArgument(call, 4);
  const GrainPlayer player(call, 2, {});
  const Value step = phaseStep(min(abs(call[0]), call.sampleRate() / 2), call.sampleRate());
  const Value phase = advanceFromZero(call, "phase", step);
  player.advance();
  call.builder().rarely(below(phase, step), [&] { player.launch(call[1], seconds); });
  return player.output();
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"pluck", pluck},
    {"grain", grain},
    {"fof", fof},
});

}  // namespace

std::span<const Kernel> granularKernels() { return kKernels; }

}  // namespace saol::library
