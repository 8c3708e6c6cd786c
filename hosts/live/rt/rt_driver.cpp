#include "hosts/live/rt/rt_driver.h"

#include <csignal>
#include <iostream>
#include <string_view>

#include "hosts/live/rt/error_silencer.h"

namespace saol::live {

std::string causeIn(std::string message) {
  if (const size_t colon = message.find(": "); colon != std::string::npos && message.find("::") < colon)
    message.erase(0, colon + 2);
  message.erase(message.find_last_not_of(".!\n ") + 1);
  return message;
}

}  // namespace saol::live

saol::live::Driver* saol_driver(const char* version) {
  if (std::string_view(version) != SAOL_RELEASE) return nullptr;
  // A JACK server that exits would otherwise take its clients with it.
  std::signal(SIGPIPE, SIG_IGN);
  // RtAudio and RtMidi write here from their own threads, where no ErrorSilencer reaches. The command does
  // not.
  if (saol::live::ErrorSilencer::isWanted()) std::cerr.rdbuf(nullptr);
  static saol::live::RtDriver driver;
  return &driver;
}
