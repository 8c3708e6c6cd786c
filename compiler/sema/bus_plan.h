#pragma once

// The widths of instruments and buses (5.7.3.3.5.2), and which channel goes where.

#include <functional>
#include <span>
#include <vector>

#include "compiler/sema/routing.h"

namespace saol::sema {

struct Widths {
  uint32_t input = 1;
  uint32_t output = 1;

  auto operator<=>(const Widths&) const = default;
};

/// The output statements that an instrument would have at these widths.
using OutputProbe = std::function<const std::vector<OutputUse>&(uint32_t instrument, Widths)>;

class BusPlan {
 public:
  /// Works through the instruments in sequence order, and lays out the buses of `program`.
  BusPlan(const Routing& routing, std::span<const uint32_t> order, const OutputProbe& probe, Program& program,
          Diagnostics& diagnostics);

  /// Without a send, those of the instrument's other notes.
  Widths widthsOf(uint32_t instrument, std::optional<uint32_t> send) const;

  /// Sets the inputs and outputs of one kind of instance, and reports output statements that do not fit.
  void connect(uint32_t instrument, std::optional<uint32_t> send, std::span<const OutputUse> uses,
               Instrument& entry) const;

 private:
  void measure(uint32_t instrument, const OutputProbe& probe);
  Widths measure(uint32_t instrument, uint32_t inputWidth, const OutputProbe& probe);
  uint32_t expectedOutputWidth(uint32_t instrument) const;
  uint64_t widthOf(const Route& route) const;
  void widen(uint32_t bus, uint64_t width, SourceRange cause);
  void layOut(Program& program);
  void checkRoutes() const;
  void checkFits(uint32_t bus, uint64_t width, SourceRange range) const;
  std::vector<std::vector<uint32_t>> routedChannels(uint32_t instrument, uint32_t width) const;

  const Routing& routing_;
  const Program& program_;
  Diagnostics& diagnostics_;
  std::vector<StatedWidth> buses_;  ///< Each with the statement that makes it so wide.
  std::vector<Widths> instruments_, sends_;
  std::vector<uint32_t> routedWidths_;  ///< By instrument, the widest output of any instance; or 0.
};

}  // namespace saol::sema
