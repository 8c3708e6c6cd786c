#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <vector>

namespace saol {

/// Thrown by a BitReader that is asked for more than there is.
class OutOfBits : public std::runtime_error {
 public:
  explicit OutOfBits(uint64_t size) : std::runtime_error("the data ends too soon"), size_(size) {}
  /// How many bits there were in all.
  uint64_t size() const { return size_; }

 private:
  uint64_t size_;
};

/// Reads fields of any width, most significant bit first, from memory or from a pipe.
class BitReader {
 public:
  /// Waits for at least one byte and returns how many it gave; 0 at the end.
  using Source = std::function<size_t(std::span<uint8_t>)>;

  /// `bytes` must outlive the reader.
  explicit BitReader(std::span<const uint8_t> bytes) : window_(bytes) {}
  /// Waits for no byte before it is needed, and forgets those that have been read.
  explicit BitReader(Source source) : source_(std::move(source)) {}

  BitReader(const BitReader&) = delete;
  BitReader& operator=(const BitReader&) = delete;

  /// Whether `bits` more can be read. Memory grows only with the bytes that really arrive.
  bool has(uint64_t bits);
  /// Throws OutOfBits unless `has(bits)`.
  void require(uint64_t bits);

  /// `width` is at most 32.
  uint32_t read(unsigned width);
  bool readFlag() { return read(1) != 0; }
  float readFloat();
  std::vector<uint8_t> readBytes(size_t count);

  /// How many bits have been read.
  uint64_t position() const { return forgotten_ + cursor_; }
  /// How many bits can be read without waiting.
  uint64_t available() const { return window_.size() * 8 - cursor_; }

 private:
  void refill();

  Source source_;
  std::vector<uint8_t> buffer_;
  std::span<const uint8_t> window_;
  uint64_t cursor_ = 0;     ///< In bits, from the start of `window_`.
  uint64_t forgotten_ = 0;  ///< The bits before `window_`.
};

}  // namespace saol
