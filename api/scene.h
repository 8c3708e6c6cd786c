#pragma once

#include <span>
#include <string_view>

#include "runtime/abi/abi.h"

namespace saol {

/// The values of one of the scene's standard names (5.8.6.8.18 to 5.8.6.8.25); empty for any other name.
inline std::span<float> sceneValues(Scene& scene, std::string_view name) {
  if (name == "position") return scene.position;
  if (name == "direction") return scene.direction;
  if (name == "listenerPosition") return scene.listenerPosition;
  if (name == "listenerDirection") return scene.listenerDirection;
  if (name == "minFront") return {&scene.minFront, 1};
  if (name == "maxFront") return {&scene.maxFront, 1};
  if (name == "minBack") return {&scene.minBack, 1};
  if (name == "maxBack") return {&scene.maxBack, 1};
  return {};
}

}  // namespace saol
