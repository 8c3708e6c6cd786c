#pragma once

// What `saol profile` finds. The reports are made from this alone.

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "support/operation_counts.h"
#include "support/source.h"

namespace saol::profile {

// A "share" is a fraction of all samples. A "load" is processor time divided by the time that it plays for.

/// One row of the overview. Every sample belongs to exactly one.
struct Part {
  enum class Kind { Instrument, Effect, TableBuilding, BankVoices, Scheduler };

  Kind kind = Kind::Instrument;
  std::string name;
  double share = 0;
  std::array<double, 3> passShares{};  ///< By Rate.
  std::vector<double> loads;           ///< One for each column of the chart.

  // Of an instrument, or of the copy that one `send` makes of it.
  SourcePlace place;
  uint32_t noteLanes = 1;
  uint32_t frameLanes = 1;  ///< 0 where a compiled orchestra does not say.
  uint32_t iterationLanes = 1;
  double laneFill = 0;  ///< The fraction of the note lanes that ran which held a note.
  uint32_t peakNotes = 0;
  size_t peakBytes = 0;

  bool isCode() const { return kind == Kind::Instrument || kind == Kind::Effect; }
  bool hasPlayed() const { return share > 0 || peakNotes > 0; }
};

/// One call of an opcode in the source, over all the instruments that reach it.
struct CallSite {
  std::string opcode;
  SourcePlace place;
  double self = 0;   ///< Without the opcodes that its body calls.
  double total = 0;  ///< With them. Neither includes its arguments.
};

struct Line {
  SourcePlace place;
  double self = 0;   ///< With the core opcodes that it calls.
  double total = 0;  ///< With the orchestra's own opcodes too.
};

/// Parts, their passes, and the opcodes that those call.
struct CallTree {
  std::string name;
  SourcePlace place;
  double share = 0;
  std::vector<CallTree> children;
};

struct Remark {
  SourcePlace place;
  std::string text;
  std::string part;  ///< Its name.
  double share = 0;  ///< Of the line, or of the instrument where the remark is about all of it.
};

struct WorstPeriod {
  struct Sounding {
    std::string part;
    uint32_t notes = 0;
  };

  double seconds = 0;  ///< When it began.
  double load = 0;
  std::vector<Sounding> sounding;
};

struct StartUpStage {
  std::string name;
  double seconds = 0;
};

struct SourceFile {
  std::string name;
  std::string text;
};

/// Lists are in order of falling cost.
struct Profile {
  std::string title;
  double seconds = 0;
  uint32_t sampleRate = 0;
  uint32_t runs = 0;
  uint64_t samples = 0;

  double load = 0;
  /// The unit of timing: a control period, or several where they are very short.
  uint32_t periodFrames = 0;
  uint64_t latePeriods = 0;  ///< Those with a load above 1.
  WorstPeriod worst;
  uint32_t peakNotes = 0;
  size_t peakBytes = 0;

  double columnSeconds = 0;       ///< Of the chart. The last column may be shorter.
  std::vector<double> peakLoads;  ///< The worst period of each column.

  std::vector<Part> parts;
  std::vector<CallSite> callSites;
  std::vector<Line> lines;
  CallTree callTree;
  std::vector<Remark> remarks;
  std::vector<StartUpStage> startUp;
  std::vector<SourceFile> sources;
};

/// What --counts finds. The mean and the peak are per second.
struct Complexity {
  std::string title;
  double seconds = 0;
  OperationCounts total{}, mean{}, peak{};
  double meanBytes = 0;
  size_t peakBytes = 0;
};

}  // namespace saol::profile
