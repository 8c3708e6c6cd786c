#pragma once

// The boxes of ISO/IEC 14496-12, and the descriptors of ISO/IEC 14496-1 inside them.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace saol::bitstream {

enum class DescriptorTag : uint8_t {
  ElementaryStream = 3,
  DecoderConfig = 4,
  DecoderSpecificInfo = 5,
  SyncLayerConfig = 6,
};

/// The object type indication of all MPEG-4 audio.
inline constexpr uint8_t kMpeg4Audio = 0x40;

/// The content of a box or descriptor, read from the front. Reading past its end throws InputError.
class Box {
 public:
  /// A whole file, as the parent of its boxes. Both arguments must outlive every Box found in it.
  Box(std::span<const uint8_t> bytes, const std::string& file) : rest_(bytes), file_(&file) {}

  std::string_view type() const { return type_; }
  /// In the file: where the box's header is, and where `rest` is.
  uint64_t start() const { return start_; }
  uint64_t position() const { return position_; }
  std::span<const uint8_t> rest() const { return rest_; }
  /// Whether it claims more bytes than its parent has.
  bool isCut() const { return isCut_; }

  /// A big-endian number of up to 8 bytes.
  uint64_t read(size_t bytes);
  std::string_view readCode();
  std::span<const uint8_t> take(uint64_t bytes);
  /// A 32-bit count, checked against the room that is left for its entries.
  uint32_t readCount(size_t entryBytes);
  /// The version and flags of a full box. Version 1 has 8-byte times, so this returns their size.
  size_t readTimeSize();

  Box readBox();
  /// The first descriptor with this tag in the rest.
  std::optional<Box> findDescriptor(DescriptorTag tag) const;

  /// The boxes of one type in the rest.
  std::vector<Box> all(std::string_view type) const;
  std::optional<Box> find(std::string_view type) const;
  /// The same where there must be one.
  Box get(std::string_view type) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  Box part(uint64_t size);

  std::span<const uint8_t> rest_;
  const std::string* file_;
  std::string_view type_;
  uint64_t start_ = 0;
  uint64_t position_ = 0;
  bool isCut_ = false;
};

/// A four-character code, made safe to print.
std::string printable(std::string_view code);

}  // namespace saol::bitstream
