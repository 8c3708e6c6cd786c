#include "sasbf/bank/bank.h"

#include "sasbf/bank/collection.h"

namespace saol::sasbf {

std::shared_ptr<const Bank> stackBanks(std::span<const std::shared_ptr<const Bank>> banks) {
  auto stack = std::make_shared<Bank>();
  for (const auto& bank : banks) {
    if (!bank) continue;
    stack->collections.insert(stack->collections.end(), bank->collections.begin(), bank->collections.end());
  }
  return stack;
}

std::vector<BankSummary> summarize(const Bank& bank) {
  std::vector<BankSummary> summaries;
  for (const auto& collection : bank.collections) {
    BankSummary summary{collection->name, collection->format, collection->waves.size()};
    for (const Preset& preset : collection->presets) summary.presets.push_back({preset.address, preset.name});
    summaries.push_back(std::move(summary));
  }
  return summaries;
}

}  // namespace saol::sasbf
