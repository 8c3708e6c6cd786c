#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

namespace saol::live {

/// Discards standard error for as long as it lives. ALSA, JACK and PulseAudio write there when they are
/// probed, whatever RtAudio is told. SAOL_DEVICE_LOG in the environment lets them.
class ErrorSilencer {
 public:
  ErrorSilencer() {
    if (!isWanted()) return;
    saved_ = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (saved_ >= 0) dup2(nowhere, STDERR_FILENO);
    close(nowhere);
  }
  ErrorSilencer(const ErrorSilencer&) = delete;
  ErrorSilencer& operator=(const ErrorSilencer&) = delete;

  ~ErrorSilencer() {
    if (saved_ < 0) return;
    std::fflush(stderr);
    dup2(saved_, STDERR_FILENO);
    close(saved_);
  }

  static bool isWanted() { return !std::getenv("SAOL_DEVICE_LOG"); }

 private:
  int saved_ = -1;
};

}  // namespace saol::live
