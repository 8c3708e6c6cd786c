// The services of pluck, upsamp, downsamp, sblock, reverb and speedt.

#include "runtime/services/block_services.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "runtime/dsp/float8.h"
#include "runtime/dsp/reverb.h"
#include "runtime/dsp/speed_changer.h"

namespace saol {

void discardFront(std::span<float> points, size_t count) {
  std::fill(std::shift_left(points.begin(), points.end(), static_cast<ptrdiff_t>(count)), points.end(), 0.0F);
}

void addScaled(std::span<const float> points, float factor, float* to) {
  vectorised([=]() SAOL_INLINE {
    size_t at = 0;
    for (; at + Float8::kSize <= points.size(); at += Float8::kSize) {
      (Float8::load(to + at) + Float8::load(&points[at]) * factor).store(to + at);
    }
    for (; at < points.size(); ++at) to[at] += points[at] * factor;
  });
}

namespace {

Table stringOf(const ServiceCall& call) {
  return {.data = pointerArgument<float>(call, 0) + kTableGuard, .length = call.arguments[1].integer};
}

/// 5.9.7.7
int64_t fillString(const ServiceCall* call) noexcept {
  const Table string = stringOf(*call);
  const std::span<const float> source = pointsOf(*pointerArgument<Table>(*call, 2));
  for (std::span<float> rest = pointsOf(string); !rest.empty() && !source.empty();) {
    const size_t count = std::min(rest.size(), source.size());
    std::copy_n(source.begin(), count, rest.begin());
    rest = rest.subspan(count);
  }
  repairGuards(string);
  return 0;
}

/// Each mean is stored two places early, over a point that no later one needs.
int64_t smoothString(const ServiceCall* call) noexcept {
  const Table string = stringOf(*call);
  float* const early = string.data - 2;
  vectorised([early, length = string.length, factor = call->arguments[2].number / 5]() SAOL_INLINE {
    static_assert(kTableGuard >= 2 && Float8::kSize <= kStringSlack);
    for (float* at = early; at < early + length; at += Float8::kSize) {
      const Float8 inner = Float8::load(at + 1) + Float8::load(at + 2) + Float8::load(at + 3);
      ((Float8::load(at) + inner + Float8::load(at + 4)) * factor).store(at);
    }
  });
  std::copy_backward(early, early + string.length, string.data + string.length);
  repairGuards(string);
  return 0;
}

/// 5.9.12.2
int64_t overlapWindow(const ServiceCall* call) noexcept {
  const std::span buffer(pointerArgument<float>(*call, 0), sizeArgument(*call, 1));
  const std::span<const float> window = pointsOf(*pointerArgument<Table>(*call, 2));
  discardFront(buffer, std::min<size_t>(Runtime::of(*call).module().controlPeriod(), buffer.size()));
  addScaled(window.first(std::min(window.size(), buffer.size())), call->arguments[3].number, buffer.data());
  return 0;
}

/// The two parts of a ring, the older first.
std::array<std::span<const float>, 2> partsOfRing(const ServiceCall& call) {
  const std::span<const float> ring(pointerArgument<float>(call, 0), sizeArgument(call, 1));
  const size_t oldest = call.arguments[2].integer + 1;
  return {ring.subspan(oldest), ring.first(oldest)};
}

/// 5.9.12.5
int64_t unrollRing(const ServiceCall* call) noexcept {
  const Table& table = *pointerArgument<Table>(*call, 3);
  if (pointsOf(table).size() < sizeArgument(*call, 1)) return 0;
  float* next = table.data;
  for (const auto part : partsOfRing(*call)) next = std::ranges::copy(part, next).out;
  repairGuards(table);
  return 0;
}

/// 5.9.12.3
int64_t weighRing(const ServiceCall* call) noexcept {
  const Table& window = *pointerArgument<Table>(*call, 3);
  if (pointsOf(window).size() < sizeArgument(*call, 1)) return 0;
  const auto [older, newer] = partsOfRing(*call);
  const float first = std::inner_product(older.begin(), older.end(), window.data, 0.0F);
  return std::bit_cast<uint32_t>(
      std::inner_product(newer.begin(), newer.end(), window.data + older.size(), first));
}

/// 5.9.14.1
int64_t startReverb(const ServiceCall* call) noexcept {
  const uint32_t sampleRate = Runtime::of(*call).module().sampleRate;
  const std::span<const Word> words(call->arguments, call->count);
  std::array<Reverb::Band, kMaxReverbBands> bands{{{Reverb::kFullRange, words[0].number}}};
  const size_t pairs = std::min(words.size() / 2, bands.size());
  for (size_t pair = 0; pair < pairs; ++pair)
    bands[pair] = {words[2 * pair].number, words[2 * pair + 1].number};
  const std::span<const Reverb::Band> given(bands.data(), std::max<size_t>(pairs, 1));
  return createForNote<Reverb>(*call, Reverb::workspaceSize(sampleRate), sampleRate, given);
}

int64_t runReverb(const ServiceCall* call) noexcept {
  const std::span block(pointerArgument<float>(*call, 1),
                        reverbBlock(Runtime::of(*call).module().sampleRate));
  if (auto* reverb = pointerArgument<Reverb>(*call, 0)) {
    reverb->process(block.data());
  } else {
    std::ranges::fill(block, 0.0F);
  }
  return 0;
}

class TableSource final : public SpeedChanger::Source {
 public:
  explicit TableSource(const Table& table) : rest_(pointsOf(table)) {}

  size_t read(float* samples, size_t frames) noexcept override {
    const size_t count = std::min(frames, rest_.size());
    std::copy_n(rest_.begin(), count, samples);
    rest_ = rest_.subspan(count);
    return count;
  }

 private:
  std::span<const float> rest_;
};

/// 5.9.14.5
int64_t stretchTable(const ServiceCall* call) noexcept {
  Runtime& runtime = Runtime::of(*call);
  const Table &in = *pointerArgument<Table>(*call, 0), &out = *pointerArgument<Table>(*call, 1);
  const double factor = call->arguments[2].number;
  const auto rate = in.sampleRate > 0 ? static_cast<uint32_t>(std::clamp(in.sampleRate, 4000.0F, 192000.0F))
                                      : runtime.module().sampleRate;
  const size_t floats = SpeedChanger::workspaceSize(rate, 1);
  auto* workspace = static_cast<float*>(runtime.allocate(*call, floats * sizeof(float)));
  if (!workspace) return 0;

  SpeedChanger changer(rate, 1, {workspace, floats});
  changer.setSpeed(1 / factor);
  TableSource source(in);
  // An infinite factor times an empty table is not a number.
  const double stretched = in.length > 0 ? std::round(factor * in.length) : 0;
  const auto length = static_cast<size_t>(std::min<double>(stretched, out.length));
  changer.pull(source, out.data, length);
  std::ranges::fill(pointsOf(out).subspan(length), 0.0F);
  repairGuards(out);
  runtime.memory().free(workspace);
  return 0;
}

}  // namespace

void provideBlockServices(Runtime& runtime) {
  runtime.provide(Service::FillString, fillString);
  runtime.provide(Service::SmoothString, smoothString);
  runtime.provide(Service::OverlapWindow, overlapWindow);
  runtime.provide(Service::UnrollRing, unrollRing);
  runtime.provide(Service::WeighRing, weighRing);
  runtime.provide(Service::StartReverb, startReverb);
  runtime.provide(Service::RunReverb, runReverb);
  runtime.provide(Service::StretchTable, stretchTable);
}

}  // namespace saol
