#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

namespace saol {

/// Sorts by `key`, keeping equal items in their order. It stands in for std::stable_sort, which in GCC 12's
/// library uses a deprecated function and so draws a warning from Clang.
template <typename Item, typename Key>
void stableSort(std::vector<Item>& items, Key key) {
  const auto keyOf = [&](size_t index) { return std::invoke(key, items[index]); };
  std::vector<size_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](size_t a, size_t b) { return std::pair(keyOf(a), a) < std::pair(keyOf(b), b); });

  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const size_t index : order) sorted.push_back(std::move(items[index]));
  items = std::move(sorted);
}

}  // namespace saol
