// The format: "SAOM", the version and the number of services as little-endian 32-bit words, and then the
// descriptor in CBOR, each structure a map from the names of its fields.

#include "runtime/abi/module_format.h"

#include <fmt/core.h>

#include <bit>
#include <nlohmann/json.hpp>

#include "runtime/abi/services.h"
#include "support/byte_reader.h"
#include "support/diagnostics.h"

// NOLINTBEGIN(readability-identifier-naming): the library chooses these names.
template <class T>
struct nlohmann::adl_serializer<std::optional<T>> {
  static void to_json(json& stored, const std::optional<T>& value) { stored = value ? json(*value) : json(); }
  static void from_json(const json& stored, std::optional<T>& value) {
    value = stored.is_null() ? std::nullopt : std::optional(stored.get<T>());
  }
};
// NOLINTEND(readability-identifier-naming)

namespace saol {

/// The structured binding stops the build when a structure gains a field that is not listed here.
#define SAOL_STORED_FIELDS(Type, ...)                         \
  [[maybe_unused]] static void listsEveryField(Type& value) { \
    [[maybe_unused]] auto& [__VA_ARGS__] = value;             \
  }                                                           \
  NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Type, __VA_ARGS__)

SAOL_STORED_FIELDS(SourcePlace, file, line, column)
SAOL_STORED_FIELDS(GroupLayout, lanes, wideCells, narrowCells)
SAOL_STORED_FIELDS(VariableDescriptor, name, cell, width)
SAOL_STORED_FIELDS(TableRecipe, generator, arguments, sample, fault)
SAOL_STORED_FIELDS(TableDescriptor, name, recipe)
SAOL_STORED_FIELDS(SampleReference, name, isFile, place)
SAOL_STORED_FIELDS(FaultDescriptor, place, text)
SAOL_STORED_FIELDS(SendDescriptor, firstParameter, takesOutputBus)
SAOL_STORED_FIELDS(InstrumentDescriptor, name, place, rank, send, presets, draftChannel, pfields, controls,
                   layout, mixChannels, inputChannels, compiled, orderedControl, orderedAudio, frameByFrame,
                   audioCost, initSymbol, controlSymbol, audioSymbol)
SAOL_STORED_FIELDS(ModuleDescriptor, sampleRate, controlRate, inputChannels, outputChannels, blockFrames,
                   busChannels, inputBus, finalBus, globalCells, globals, tables, samples, formats, faults,
                   usesBank, changesInputSpeed, instruments, setup)

namespace {

constexpr std::string_view kMagic = "SAOM";
constexpr auto kServiceCount = static_cast<uint32_t>(Service::Count);

/// Finds what would take the scheduler out of bounds.
class Validator {
 public:
  Validator(const ModuleDescriptor& module, const std::string& file) : module_(module), file_(file) {}

  void check() const {
    require(module_.controlRate > 0 && module_.controlRate <= module_.sampleRate, "the control rate");
    require(module_.blockFrames > 0 && module_.blockFrames <= kBlockFrames, "the block size");
    require(fits(module_.inputBus, module_.inputChannels, module_.busChannels), "the input bus");
    require(fits(module_.finalBus, module_.outputChannels, module_.busChannels), "the output bus");
    checkVariables(module_.globals, module_.globalCells);
    for (const TableDescriptor& table : module_.tables) {
      if (table.recipe) checkRecipe(*table.recipe);
    }
    for (const InstrumentDescriptor& instrument : module_.instruments) checkInstrument(instrument);
    checkInstrument(module_.setup);
  }

 private:
  static bool fits(uint64_t first, uint64_t count, uint64_t size) { return first + count <= size; }

  void require(bool holds, std::string_view what) const {
    if (!holds)
      throw InputError(file_, fmt::format("the compiled orchestra is damaged: {} is out of range", what));
  }

  void checkVariables(const std::vector<VariableDescriptor>& variables, uint32_t cells) const {
    for (const VariableDescriptor& variable : variables)
      require(fits(variable.cell, variable.width, cells), "a variable");
  }

  void checkRecipe(const TableRecipe& recipe) const {
    require(static_cast<size_t>(recipe.generator) < kGeneratorNames.size(), "a table's generator");
    require(!recipe.sample || *recipe.sample < module_.samples.size(), "a table's sample");
    require(recipe.fault < module_.faults.size(), "a table's error");
  }

  void checkInstrument(const InstrumentDescriptor& instrument) const {
    if (!instrument.compiled) return;
    const GroupLayout& layout = instrument.layout;
    require(std::has_single_bit(layout.lanes) && layout.lanes <= kMaxLanes, "a number of lanes");
    checkVariables(instrument.pfields, layout.narrowCells);
    checkVariables(instrument.controls, layout.narrowCells);
    for (const auto* channels : {&instrument.mixChannels, &instrument.inputChannels}) {
      for (const uint32_t channel : *channels) require(channel < module_.busChannels, "a bus channel");
    }
    if (instrument.send) {
      require(fits(instrument.send->firstParameter, instrument.pfields.size(), module_.globalCells),
              "a send's pfield");
    }
  }

  const ModuleDescriptor& module_;
  const std::string& file_;
};

void checkHeader(ByteReader& reader, const std::string& file) {
  if (!reader.startsWith(kMagic)) throw InputError(file, "this is not a compiled orchestra");
  reader.skip(kMagic.size());
  if (const uint32_t version = reader.u32le(); version > kModuleFormatVersion) {
    throw InputError(file,
                     fmt::format("the orchestra was compiled by a newer saol: it has format {}, and this one "
                                 "reads up to format {}",
                                 version, kModuleFormatVersion));
  }
  if (const uint32_t services = reader.u32le(); services > kServiceCount) {
    throw InputError(
        file, fmt::format("the orchestra was compiled by a newer saol: it expects {} runtime services, "
                          "and this one has {}",
                          services, kServiceCount));
  }
}

}  // namespace

std::vector<uint8_t> serializeModule(const ModuleDescriptor& module) {
  std::vector<uint8_t> bytes(kMagic.begin(), kMagic.end());
  for (const uint32_t word : {kModuleFormatVersion, kServiceCount}) {
    for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<uint8_t>(word >> shift));
  }
  nlohmann::json::to_cbor(module, bytes);
  return bytes;
}

ModuleDescriptor deserializeModule(std::span<const uint8_t> bytes, const std::string& file) {
  ByteReader reader(bytes, file);
  checkHeader(reader, file);
  ModuleDescriptor module;
  try {
    nlohmann::json::from_cbor(reader.rest()).get_to(module);
  } catch (const nlohmann::json::exception& error) {
    throw InputError(file, fmt::format("the compiled orchestra is damaged: {}", error.what()));
  }
  Validator(module, file).check();
  return module;
}

}  // namespace saol
