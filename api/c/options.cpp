#include "api/c/options.h"

#include <bit>
#include <charconv>
#include <limits>

namespace saol::c {
namespace {

/// The text of an option's value. Each function stores it only if it is valid.
class Value {
 public:
  explicit Value(std::string_view text) : text_(text) {}

  template <class Number, class Target>
  saol_status number(Target& target, Number least, Number most = std::numeric_limits<Number>::max()) const {
    Number parsed{};
    const auto [stop, error] = std::from_chars(text_.begin(), text_.end(), parsed);
    if (error != std::errc{} || stop != text_.end() || !(parsed >= least && parsed <= most))
      return SAOL_BAD_ARGUMENT;
    target = parsed;
    return SAOL_OK;
  }

  template <class Target>
  saol_status flag(Target& target) const {
    return number(target, 0, 1);
  }

  saol_status lanes(uint32_t& target) const {
    uint32_t lanes = 0;
    if (number(lanes, 0U, kMaxLanes) != SAOL_OK || std::popcount(lanes) > 1) return SAOL_BAD_ARGUMENT;
    target = lanes;
    return SAOL_OK;
  }

  saol_status compatibility(bool& sfront) const {
    if (text_ != "sfront" && !text_.empty()) return SAOL_BAD_ARGUMENT;
    sfront = !text_.empty();
    return SAOL_OK;
  }

  saol_status text(std::string& target) const {
    target = text_;
    return SAOL_OK;
  }

  saol_status append(std::vector<std::string>& target) const {
    if (text_.empty()) return SAOL_BAD_ARGUMENT;
    target.emplace_back(text_);
    return SAOL_OK;
  }

 private:
  std::string_view text_;
};

constexpr uint32_t kLowestRate = 4000, kHighestRate = 96000;  // 5.8.5.2.1

}  // namespace

saol_status setOption(std::string_view name, std::string_view text, PieceOptions& piece,
                      StartOptions& start) {
  const Value value(text);
  if (name == "include") return value.append(piece.includeFolders);
  if (name == "define") return value.append(piece.definitions);
  if (name == "files") return value.flag(piece.mayNameFiles);
  if (name == "pedantic") return value.flag(piece.pedantic);
  if (name == "input-rate") return value.number(piece.inputRate, kLowestRate, kHighestRate);
  if (name == "input-channels") return value.number(piece.inputChannels, 0U, 1024U);
  if (name == "optimise") return value.flag(piece.optimise);
  if (name == "lanes") return value.lanes(piece.lanes);
  if (name == "compat") return value.compatibility(piece.sfrontCompatible);
  if (name == "cache-folder") return value.text(piece.cacheFolder);

  PerformanceOptions& performance = start.performance;
  if (name == "seed") return value.number(start.seed, uint64_t{0});
  if (name == "duration") return value.number(performance.duration, 0.0);
  if (name == "strict") return value.flag(performance.strict);
  if (name == "open-ended") return value.flag(start.openEnded);
  if (name == "midi-device") return value.flag(start.midiDevice);
  if (name == "real-time") return value.flag(performance.realTime);
  if (name == "threads") return value.number(performance.threads, 0U, 256U);
  if (name == "note-limit") return value.number(performance.noteLimit, 1U, 1U << 20);
  if (name == "loop-limit") return value.number(performance.loopLimit, 1);
  if (name == "memory-limit") return value.number(performance.memoryLimit, size_t{1} << 20);
  if (name == "memory-reserve") return value.number(performance.realTimeMemory, size_t{0});
  if (name == "srate") return value.number(performance.generalMidiRate, kLowestRate, 2 * kHighestRate);
  if (name == "effects") return value.flag(performance.generalMidiEffects);
  return SAOL_UNKNOWN_NAME;
}

}  // namespace saol::c
