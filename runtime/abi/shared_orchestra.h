#pragma once

// A compiled orchestra as an ELF shared object. Beside the pass functions of each variant it has one section,
// kBundleSection, with a list of tagged entries: "SAOB", a version and a count, then for each entry a tag of
// four characters, a name and a content, those two with 64-bit lengths. Numbers are little-endian. A reader
// skips the tags that it does not know.

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runtime/abi/module.h"

namespace saol {

inline constexpr const char* kBundleSection = ".saol";
inline constexpr const char* kBundleSymbol = "saol_bundle";

/// Something that travels with the code, such as a sample, a score or a bank.
struct Attachment {
  std::string tag;  ///< Four characters.
  std::string name;
  std::span<const uint8_t> content;
};

/// The code of an orchestra for one kind of processor.
struct Variant {
  uint32_t lanes = 1;
  std::vector<std::string> features;  ///< Of optionalFeatures().
  ModuleDescriptor descriptor;
};

/// The best variant comes first.
std::vector<uint8_t> makeBundle(std::span<const Variant> variants, std::span<const Attachment> attachments);

struct SharedOrchestra {
  std::shared_ptr<const Module> module;
  /// Their contents live as long as the module.
  std::vector<Attachment> attachments;
};

/// Whether these first bytes of a file are those of native code.
bool isNativeCode(std::span<const uint8_t> head);

/// Loads the best variant that this processor runs and that has at most `mostLanes` lanes, or else the
/// narrowest. The file is trusted, as any native code is. Throws InputError.
SharedOrchestra loadSharedOrchestra(const std::string& path, uint32_t mostLanes = kMaxLanes);

}  // namespace saol
