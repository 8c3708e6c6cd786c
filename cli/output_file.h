#pragma once

#include <string>
#include <string_view>

namespace saol::cli {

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
  bool isSeekable() const { return !temporary_.empty(); }

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail(int error) const;

  std::string name_, target_, temporary_;
  int descriptor_ = -1;
};

/// Writes a whole file in that way.
void writeFile(const std::string& path, std::string_view bytes);

}  // namespace saol::cli
