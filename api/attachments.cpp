#include "api/attachments.h"

#include <array>
#include <bit>
#include <cstring>
#include <filesystem>
#include <utility>

#include "support/diagnostics.h"

namespace saol {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::array<std::pair<SourceKind, std::string_view>, 4> kTags{{{SourceKind::Score, "SASL"},
                                                                        {SourceKind::Midi, "MIDI"},
                                                                        {SourceKind::Bank, "BANK"},
                                                                        {SourceKind::Stream, "STRM"}}};

using SampleHeader = std::array<float, 4>;

}  // namespace

std::string_view tagOf(SourceKind kind) {
  for (const auto& [tagged, tag] : kTags) {
    if (tagged == kind) return tag;
  }
  return {};
}

std::optional<SourceKind> sourceKindOf(std::string_view tag) {
  for (const auto& [kind, known] : kTags) {
    if (known == tag) return kind;
  }
  return std::nullopt;
}

std::string samplePath(const std::string& namingFile, const std::string& name) {
  return (std::filesystem::path(namingFile).parent_path() / name).lexically_normal();
}

std::vector<uint8_t> packSample(const Sample& sample) {
  const SampleHeader header{sample.sampleRate, sample.loopStart, sample.loopEnd, sample.baseFrequency};
  std::vector<uint8_t> bytes;
  for (const std::span<const float> part : {std::span<const float>(header), std::span(sample.points)}) {
    const auto* first = reinterpret_cast<const uint8_t*>(part.data());
    bytes.insert(bytes.end(), first, first + part.size_bytes());
  }
  return bytes;
}

Sample unpackSample(Bytes bytes, const std::string& file) {
  SampleHeader header{};
  if (bytes.size() < sizeof header || bytes.size() % sizeof(float) != 0)
    throw InputError(file, "a sample in the compiled orchestra is damaged");
  std::memcpy(header.data(), bytes.data(), sizeof header);
  bytes = bytes.subspan(sizeof header);
  Sample sample{std::vector<float>(bytes.size() / sizeof(float)), header[0], header[1], header[2], header[3]};
  if (!bytes.empty()) std::memcpy(sample.points.data(), bytes.data(), bytes.size());
  return sample;
}

}  // namespace saol
