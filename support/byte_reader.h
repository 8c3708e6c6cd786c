#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace saol {

using Bytes = std::span<const uint8_t>;

/// Reads a part of a binary file from front to back. Reading past its end throws an InputError that names the
/// file and the offset. The bytes and the name must outlive the reader.
class ByteReader {
 public:
  ByteReader() = default;
  /// `origin` is the offset of `bytes` in the file.
  ByteReader(Bytes bytes, std::string_view file, size_t origin = 0)
      : bytes_(bytes), file_(file), origin_(origin) {}

  std::string_view file() const { return file_; }
  /// Of the next byte, from the start of the file.
  size_t offset() const { return origin_ + next_; }
  size_t remaining() const { return bytes_.size() - next_; }
  bool atEnd() const { return remaining() == 0; }
  /// The bytes that have not been read.
  Bytes rest() const { return bytes_.subspan(next_); }
  bool startsWith(std::string_view text) const;

  Bytes bytes(size_t count) {
    if (count > remaining()) failShort(count);
    next_ += count;
    return bytes_.subspan(next_ - count, count);
  }
  void skip(size_t count) { bytes(count); }
  std::string_view text(size_t count) { return {reinterpret_cast<const char*>(bytes(count).data()), count}; }
  /// Reads `count` bytes, and gives a reader of just those.
  ByteReader part(size_t count) {
    const size_t start = offset();
    return {bytes(count), file_, start};
  }

  uint8_t u8() { return bytes(1)[0]; }
  uint16_t u16le() { return static_cast<uint16_t>(littleEndian(2)); }
  uint32_t u32le() { return static_cast<uint32_t>(littleEndian(4)); }
  int16_t s16le() { return static_cast<int16_t>(littleEndian(2)); }
  int32_t s32le() { return static_cast<int32_t>(littleEndian(4)); }
  uint16_t u16be() { return static_cast<uint16_t>(bigEndian(2)); }
  uint32_t u32be() { return static_cast<uint32_t>(bigEndian(4)); }
  uint64_t u64be() { return bigEndian(8); }

  /// An unsigned number of up to eight bytes.
  uint64_t bigEndian(size_t count) {
    uint64_t value = 0;
    for (const uint8_t byte : bytes(count)) value = value << 8 | byte;
    return value;
  }
  uint64_t littleEndian(size_t count) {
    const Bytes field = bytes(count);
    uint64_t value = 0;
    while (count-- > 0) value = value << 8 | field[count];
    return value;
  }

  /// Throws an InputError that gives `cause` and the present offset.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[noreturn]] void failShort(size_t wanted) const;

  Bytes bytes_;
  std::string_view file_;
  size_t origin_ = 0;
  size_t next_ = 0;
};

/// A name from a binary file, fit to print: up to its first zero, without trailing spaces, as UTF-8. Bytes
/// that are not UTF-8 are taken for Latin-1, and control characters become '?'.
std::string printableName(std::string_view raw);

}  // namespace saol
