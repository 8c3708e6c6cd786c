#include "api/recognition.h"

#include <algorithm>
#include <initializer_list>

#include "formats/bitstream/containers/stream_file.h"
#include "formats/midi/file.h"
#include "runtime/abi/shared_orchestra.h"
#include "sasbf/readers/load_bank.h"
#include "support/diagnostics.h"
#include "support/file_names.h"
#include "support/text_decoding.h"

namespace saol {
namespace {

bool isOneOf(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

bool isDigit(char c) { return c >= '0' && c <= '9'; }
bool isLetter(char c) { return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_'; }

bool isSoundFile(std::string_view head) {
  return isOneOf(head.substr(0, 4), {"fLaC", "OggS", "RF64", "caff", ".snd"}) || head.starts_with("ID3") ||
         (head.size() >= 12 && isOneOf(head.substr(8, 4), {"WAVE", "AIFF", "AIFC"}));
}

/// The words and marks of a text, without comments and preprocessor lines.
class WordReader {
 public:
  explicit WordReader(std::string_view text) : text_(text) {}

  /// An identifier, or any other single character. Empty at the end.
  std::string_view next() {
    skipBlanks();
    if (text_.empty()) return {};
    size_t length = characterLength(text_);
    if (isLetter(text_[0])) {
      while (length < text_.size() && (isLetter(text_[length]) || isDigit(text_[length]))) ++length;
    }
    const std::string_view word = text_.substr(0, length);
    text_.remove_prefix(length);
    return word;
  }

 private:
  void skipBlanks() {
    while (!text_.empty()) {
      if (text_.starts_with("/*")) {
        skipPast("*/");
      } else if (text_.starts_with("//") || text_.starts_with('#')) {
        while (skipPast("\n").ends_with('\\')) continue;
      } else if (const size_t length = text_[0] == '\n' ? 1 : blankLength(text_)) {
        text_.remove_prefix(length);
      } else {
        return;
      }
    }
  }

  std::string_view skipPast(std::string_view end) {
    const std::string_view skipped = text_.substr(0, text_.find(end));
    text_.remove_prefix(std::min(skipped.size() + end.size(), text_.size()));
    return skipped;
  }

  std::string_view text_;
};

/// No SAOL or SASL text starts in any of these ways.
bool startsLikeCsound(std::string_view first, std::string_view second, std::string_view text) {
  if (first.empty() || second.empty()) return false;
  if (first == "<") return second.starts_with("Cs");
  if (first == "instr") return isDigit(second[0]);
  if (second == "=") return isOneOf(first, {"sr", "kr", "ksmps", "nchnls"});
  if (first == "0") return second == "dbfs";
  if (first == ";") {
    return std::ranges::any_of(
        std::initializer_list<std::string_view>{"endin", "<CsScore>", "\nf1", "\ni1", "\nf ", "\ni "},
        [&](std::string_view mark) { return text.find(mark) != std::string_view::npos; });
  }
  const bool isScoreStatement =
      isOneOf(first.substr(0, 1), {"f", "i", "t"}) && std::ranges::all_of(first.substr(1), isDigit);
  return isScoreStatement && isDigit(second[0]);
}

}  // namespace

std::optional<SourceKind> recogniseBinary(Bytes head, const std::string& name) {
  if (isNativeCode(head)) return SourceKind::CompiledOrchestra;
  if (isMidiFile(head)) return SourceKind::Midi;
  if (sasbf::isBank(head)) return SourceKind::Bank;
  if (isSoundFile(asText(head)))
    throw InputError(name,
                     "this is a sound file, which an orchestra takes as its input (--input) or as a sample");
  if (bitstream::recognise(head)) return SourceKind::Stream;
  if (head.empty()) return std::nullopt;

  // The reader that the name promises can best say what is wrong.
  const std::string extension = extensionOf(name);
  if (isOneOf(extension, {"mid", "midi", "rmi", "kar"})) return SourceKind::Midi;
  if (isOneOf(extension, {"sf2", "sf3", "dls"})) return SourceKind::Bank;
  if (looksLikeText(asText(head))) return std::nullopt;
  if (extension == "mp4") return SourceKind::Stream;
  throw InputError(
      name, "this is neither SAOL or SASL text, nor a MIDI file, bitstream, bank or compiled orchestra");
}

SourceKind recogniseText(Bytes bytes, const std::string& name) {
  const std::string text = decodeText(asText(bytes));
  const std::string extension = extensionOf(name);
  WordReader words(text);
  const std::string_view first = words.next(), second = words.next();

  if (startsLikeCsound(first, second, text))
    throw InputError(name, "this looks like a Csound file; SAOL and SASL are different languages");
  if (extension == "sasl") return SourceKind::Score;
  if (text.find_first_not_of(" \t\n") == std::string::npos) throw InputError(name, "the file is empty");
  if (extension == "saol") return SourceKind::Orchestra;

  if (isOneOf(first, {"global", "instr", "template", "opcode", "aopcode", "kopcode", "iopcode"}))
    return SourceKind::Orchestra;
  // A score line starts with a priority mark, a label or a time (5.11.2).
  if (!first.empty() && (isDigit(first[0]) || isOneOf(first, {"*", ".", "+", "-"}) || second == ":"))
    return SourceKind::Score;
  return extension == "sco" ? SourceKind::Score : SourceKind::Orchestra;
}

}  // namespace saol
