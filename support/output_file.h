#pragma once

#include <string>
#include <string_view>

namespace saol {

/// A file that is written beside its target and takes its place on `commit`, so that a failure leaves the
/// target as it was. "-" is standard output; that, a pipe and a device are written directly.
/// Every failure throws an InputError that names the target.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// What messages call it.
  const std::string& name() const { return name_; }
  int descriptor() const { return descriptor_; }
  /// Whether bytes that were written can be written again, as a header with a length needs.
  bool isSeekable() const { return isSeekable_; }

  void write(std::string_view bytes);
  void commit();
  [[noreturn]] void fail(int error) const;

 private:
  void openBeside();
  std::string freshName() const;

  std::string name_;
  std::string target_;     ///< Empty where the file is written directly.
  std::string temporary_;  ///< Empty while the new file has no name.
  int descriptor_ = -1;
  bool isSeekable_ = false;
};

bool isStandardOutput(const std::string& path);

/// Writes a whole file in that way.
void writeFile(const std::string& path, std::string_view bytes);

}  // namespace saol
