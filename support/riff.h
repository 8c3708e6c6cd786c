#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/byte_reader.h"

namespace saol {

class RepairLog;

struct RiffChunk {
  std::string_view name;  ///< For a `LIST` or a nested `RIFF`, its type.
  bool isList = false;
  size_t offset = 0;  ///< Of its header in the file.
  Bytes whole;        ///< With its header.
  ByteReader body;    ///< For a list, what follows its type.
};

/// The chunks of one level of a RIFF file. One that runs past the end is cut short.
class RiffList {
 public:
  RiffList() = default;
  RiffList(ByteReader body, RepairLog& repairs);

  /// The top level of a file that has a `riffType`.
  static RiffList ofFile(ByteReader file, RepairLog& repairs);

  /// The first chunk of this name, or null.
  const RiffChunk* find(std::string_view name) const;
  /// The chunks of the first list of this type; none where there is no such list.
  RiffList list(std::string_view type, RepairLog& repairs) const;
  /// The first chunk of this name as printable text; empty where there is none.
  std::string text(std::string_view name) const;

  auto begin() const { return chunks_.begin(); }
  auto end() const { return chunks_.end(); }

 private:
  std::vector<RiffChunk> chunks_;
};

/// The form type of a RIFF file, and nothing for any other file.
std::string_view riffType(Bytes file);

}  // namespace saol
