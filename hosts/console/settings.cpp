#include "hosts/console/settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>

#include "api/scene.h"
#include "hosts/console/exit_status.h"

namespace saol::console {
namespace {

template <class Number>
std::optional<Number> parseNumber(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace

Setting parseSetting(const std::string& text) {
  const auto malformed = [&] {
    return UsageError(
        fmt::format("--set: '{}' is not of the form NAME=NUMBER,... or NAME[INDEX]=NUMBER,...", text));
  };
  const size_t equals = text.find('=');
  if (equals == std::string::npos) throw malformed();

  Setting setting{text.substr(0, equals)};
  if (const size_t bracket = setting.name.find('['); bracket != std::string::npos) {
    setting.index =
        parseNumber<uint32_t>(setting.name.substr(bracket + 1, setting.name.size() - bracket - 2));
    if (!setting.index || !setting.name.ends_with(']')) throw malformed();
    setting.name.resize(bracket);
  }
  for (size_t mark = equals; mark != std::string::npos;) {
    const size_t first = mark + 1;
    mark = text.find(',', first);
    const std::optional<float> value = parseNumber<float>(std::string_view(text).substr(first, mark - first));
    if (!value) throw malformed();
    setting.values.push_back(*value);
  }
  return setting;
}

void apply(const Setting& setting, Performance& performance) {
  const size_t first = setting.index.value_or(0);
  const auto noElement = [&](size_t index) {
    return UsageError(fmt::format("--set: '{}' has no element {}", setting.name, index));
  };

  Scene scene = performance.scene();
  if (const std::span<float> field = sceneValues(scene, setting.name); !field.empty()) {
    if (first + setting.values.size() > field.size()) throw noElement(std::max(first, field.size()));
    std::ranges::copy(setting.values, field.subspan(first).begin());
    performance.setScene(scene);
  } else if (setting.name == "params") {
    for (size_t index = first; const float value : setting.values) {
      if (!performance.setParam(static_cast<uint32_t>(index), value)) throw noElement(index);
      ++index;
    }
  } else if (setting.index || setting.values.size() > 1) {
    throw UsageError(
        fmt::format("--set: '{}' takes one value and no index, as on a control line", setting.name));
  } else if (!performance.setControl(setting.name, setting.values.front())) {
    throw UsageError(fmt::format("--set: '{}' is neither params, a name of the scene nor a global variable",
                                 setting.name));
  }
}

}  // namespace saol::console
