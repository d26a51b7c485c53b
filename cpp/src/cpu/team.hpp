// Threads that stay up through many short rounds of work, such as one round for each date.
#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <thread>
#include <vector>

#include "dbunderpin/execution.hpp"

namespace dbunderpin::cpu {

/// Lives within one call, and is driven by the thread that made it, which works too.
class Team {
 public:
  using Task = std::function<void(std::size_t index, std::size_t worker)>;

  Team(const Execution& execution, std::size_t most_workers);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  std::size_t size() const { return helpers_.size() + 1; }
  const Execution& execution() const { return execution_; }

  /// As Execution::for_each. `worker` is below `size()`, and no two running tasks share one.
  void for_each(std::size_t count, const Task& task);

 private:
  /// The part of a round that one worker has not yet begun.
  struct alignas(64) Share {
    std::atomic<std::size_t> next;
    std::size_t end;
  };

  bool run_one(std::size_t worker);
  std::size_t take_index(std::size_t worker);
  void attempt(const std::function<void()>& action);

  const Execution& execution_;
  // These count on from round to round, so a late helper can never take a stale task.
  std::atomic<std::size_t> posted_ = 0;
  std::atomic<std::size_t> taken_ = 0;
  std::atomic<std::size_t> done_ = 0;
  std::vector<Share> shares_;
  const Task* task_ = nullptr;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  std::atomic<bool> dismissed_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace dbunderpin::cpu
