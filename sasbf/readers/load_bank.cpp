#include "sasbf/readers/load_bank.h"

#include <fmt/core.h>
#include <unistd.h>

#include "sasbf/readers/dls_reader.h"
#include "sasbf/readers/file_image.h"
#include "sasbf/readers/soundfont_reader.h"
#include "support/diagnostics.h"
#include "support/repair_log.h"
#include "support/riff.h"

namespace saol::sasbf {
namespace {

Collection readCollection(const ByteReader& file, const BankOptions& options, RepairLog& repairs) {
  const std::string_view type = riffType(file.rest());
  if (type == "sfbk") return readSoundFont(file, options, repairs);
  if (type == "DLS ") return readDls(file, options.playbackRate, repairs);
  if (type.empty()) file.fail("not a SoundFont or DLS bank: it does not start with a RIFF header");
  file.fail(fmt::format("not a SoundFont or DLS bank: its RIFF type is '{}', not 'sfbk' or 'DLS '{}",
                        printableName(type), type == "sfpk" ? "; unpack it with SFPack first" : ""));
}

std::shared_ptr<const Bank> load(const FileImage& image, const std::string& name, Diagnostics& diagnostics,
                                 const BankOptions& options) {
  RepairLog repairs;
  try {
    auto collection = std::make_shared<Collection>(readCollection({image.bytes, name}, options, repairs));
    finishCollection(*collection, name, repairs);
    collection->storage.push_back(image.owner);
    repairs.report(name, diagnostics);
    return std::make_shared<const Bank>(Bank{{std::move(collection)}});
  } catch (const InputError&) {
    repairs.report(name, diagnostics);  // They often explain the error.
    throw;
  }
}

}  // namespace

bool isBank(Bytes bytes) {
  const std::string_view type = riffType(bytes);
  return type == "sfbk" || type == "DLS " || type == "sfpk";
}

std::shared_ptr<const Bank> loadBank(const std::string& path, Diagnostics& diagnostics,
                                     const BankOptions& options) {
  return load(openImage(path, options.resident), path, diagnostics, options);
}

std::shared_ptr<const Bank> loadBank(std::vector<uint8_t> bytes, const std::string& name,
                                     Diagnostics& diagnostics, const BankOptions& options) {
  return load(imageOf(std::move(bytes)), name, diagnostics, {true, options.playbackRate});
}

std::optional<std::string> findSystemBank() {
  for (const char* path : {"/usr/share/sounds/sf2/default-GM.sf2", "/usr/share/sounds/sf2/TimGM6mb.sf2",
                           "/usr/share/sounds/sf2/FluidR3_GM.sf2", "/usr/share/soundfonts/default.sf2",
                           "/usr/share/soundfonts/FluidR3_GM.sf2", "/usr/share/sounds/sf3/default-GM.sf3"}) {
    if (access(path, R_OK) == 0) return path;
  }
  return std::nullopt;
}

}  // namespace saol::sasbf
