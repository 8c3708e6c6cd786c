#include <bit>
#include <cmath>

#include "scheduler/orchestra.h"

namespace saol::scheduler {

/// One call from compiled code.
struct Orchestra::Services {
  Orchestra& orchestra;
  Note& note;
  const ServiceCall& call;

  float number(uint32_t index) const { return call.arguments[index].number; }
  uint32_t integer(uint32_t index) const { return static_cast<uint32_t>(call.arguments[index].integer); }
  std::span<const Word> from(uint32_t index) const {
    return std::span(call.arguments, call.count).subspan(index);
  }

  void startNote() const {
    InstrumentPool& pool = orchestra.pools_[integer(0)];
    const ErrorText error = orchestra.launcher_.spawn(note, pool, number(1), number(2), from(3));
    if (error) orchestra.runtime_.raise(call.fault, error);
  }

  void extend() const {
    if (std::isnan(number(0))) return;
    orchestra.notes_.extend(note, orchestra.timeline_.clock().periodsOfSeconds(number(0)));
  }

  void turnOff() const { orchestra.notes_.turnOff(note); }

  void setTempo() const {
    if (number(0) > 0 && std::isfinite(number(0))) orchestra.changeTempo(number(0));
  }

  void setController() const {
    const uint32_t controller = integer(0) % std::size(note.inherited.channel->controls.controllers);
    orchestra.midi_.setController(*note.inherited.channel, controller, number(1));
    if (orchestra.module_.usesBank) orchestra.bankPlayer_.setController(note, controller, number(1));
  }

  void setInputSpeed() const { orchestra.input_.setSpeed(number(0)); }

  void print() const {
    if (!orchestra.printer_.print(integer(0), from(1))) orchestra.raise(orchestra.printingLost_);
  }

  const void* startBankNote() const { return orchestra.bankPlayer_.start(call, note); }

  const void* renderBankNote() const {
    return orchestra.bankPlayer_.render(static_cast<BankPlayer::Voice*>(call.arguments[0].pointer), note);
  }

  template <auto kService>
  static int64_t enter(const ServiceCall* call) noexcept {
    const Services services{*static_cast<Orchestra*>(Runtime::of(*call).host()),
                            static_cast<Note&>(*call->note), *call};
    if constexpr (std::is_void_v<decltype((services.*kService)())>) {
      (services.*kService)();
      return 0;
    } else {
      return std::bit_cast<int64_t>((services.*kService)());
    }
  }
};

void Orchestra::provideServices() {
  runtime_.setHost(this);
  runtime_.provide(Service::StartNote, Services::enter<&Services::startNote>);
  runtime_.provide(Service::Extend, Services::enter<&Services::extend>);
  runtime_.provide(Service::TurnOff, Services::enter<&Services::turnOff>);
  runtime_.provide(Service::SetTempo, Services::enter<&Services::setTempo>);
  runtime_.provide(Service::SetController, Services::enter<&Services::setController>);
  runtime_.provide(Service::SetInputSpeed, Services::enter<&Services::setInputSpeed>);
  runtime_.provide(Service::Print, Services::enter<&Services::print>);
  runtime_.provide(Service::StartBankNote, Services::enter<&Services::startBankNote>);
  runtime_.provide(Service::RenderBankNote, Services::enter<&Services::renderBankNote>);
}

}  // namespace saol::scheduler
