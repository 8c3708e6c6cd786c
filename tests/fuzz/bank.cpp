
#include <algorithm>
#include <array>
#include <cmath>

#include "sasbf/readers/load_bank.h"
#include "sasbf/synth/synthesizer.h"
#include "support/riff.h"
#include "tests/fuzz/targets.h"

namespace saol {
namespace {

/// What a reader lets through shows only when a voice plays it.
void play(const std::shared_ptr<const sasbf::Bank>& bank, std::span<const sasbf::PresetSummary> presets) {
  constexpr size_t kFrames = 200;
  sasbf::Synthesizer synthesizer(bank, {.effects = false, .voiceLimit = 8});
  std::array<float, 2 * kFrames> samples{};
  const auto send = [&](uint8_t status, uint8_t data1, uint8_t data2) {
    synthesizer.send({status, data1, data2});
  };
  const auto render = [&] {
    synthesizer.render(samples.data(), kFrames);
    require(std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); }),
            "the sound is finite");
  };
  for (const sasbf::PresetSummary& preset : presets) {
    const uint8_t channel = preset.address.drums ? 9 : 0;
    send(0xB0 | channel, 0, preset.address.bank & 0x7F);
    send(0xB0 | channel, 32, preset.address.variation & 0x7F);
    send(0xC0 | channel, preset.address.program & 0x7F, 0);
    for (const uint8_t key : {0, 60, 127}) send(0x90 | channel, key, 100);
    render();
    synthesizer.releaseAll();
    render();
  }
}

void fuzzBank(Bytes input, Diagnostics& diagnostics) {
  constexpr size_t kMaxPresets = 3;
  const auto bank = sasbf::loadBank({input.begin(), input.end()}, "input", diagnostics);
  const std::vector<sasbf::PresetSummary> presets = sasbf::summarize(*bank).at(0).presets;
  play(bank, std::span(presets).first(std::min(presets.size(), kMaxPresets)));
}

}  // namespace

void fuzzSoundFont(Bytes input, SourceManager& /*sources*/, Diagnostics& diagnostics) {
  if (riffType(input) == "sfbk") fuzzBank(input, diagnostics);
}

void fuzzDls(Bytes input, SourceManager& /*sources*/, Diagnostics& diagnostics) {
  if (riffType(input) == "DLS ") fuzzBank(input, diagnostics);
}

}  // namespace saol
