#pragma once

// The files of a piece, from paths or memory, told apart by their content.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "support/byte_reader.h"

namespace saol {

/// A file, pipe or standard input, read from front to back without a buffer.
class InputFile {
 public:
  /// "-" is standard input. Throws InputError.
  explicit InputFile(const std::string& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  /// What messages call it.
  const std::string& name() const { return name_; }
  int descriptor() const { return descriptor_; }
  bool isRegular() const { return isRegular_; }

  /// Waits for at least one byte, and appends up to `most`. Gives their number, 0 at the end. Throws
  /// InputError.
  /// A signal whose handler lacks SA_RESTART ends the wait with one.
  size_t readSome(std::vector<uint8_t>& bytes, size_t most);
  /// Appends all that is left. Throws InputError, also past the size limit.
  void readRest(std::vector<uint8_t>& bytes);

 private:
  std::string name_;
  int descriptor_ = 0;
  bool isRegular_ = false;
};

enum class SourceKind : uint8_t { Orchestra, Score, Midi, Bank, Stream, CompiledOrchestra };

struct Source {
  std::string name;  ///< What messages call it. Files that it names are looked for beside it.
  SourceKind kind = SourceKind::Orchestra;
  /// Empty for a bank or compiled orchestra in an ordinary file, which is mapped by its name later.
  std::vector<uint8_t> bytes;
  /// For a raw stream on a pipe, which may still be arriving: where the bytes after `bytes` come from.
  std::shared_ptr<InputFile> rest;
};

/// Reads a file, a pipe, or for "-" standard input. Throws InputError.
Source readSource(const std::string& path);

/// The same, but it waits for the end of a stream, so that there is no Source::rest.
Source readWholeSource(const std::string& path);

/// Throws InputError where no kind is given and none is recognised, and for native code.
Source memorySource(std::string name, std::vector<uint8_t> bytes, std::optional<SourceKind> kind = {});

}  // namespace saol
