#include "cpu/team.hpp"

#include <algorithm>
#include <chrono>
#include <system_error>

namespace dbunderpin::cpu {
namespace {

/// Stays awake at first, since waking a thread takes longer than most gaps between rounds.
void pause(std::size_t& idle_turns) {
  if (++idle_turns < 2000) {
    std::this_thread::yield();
  } else {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}

}  // namespace

Team::Team(const Execution& execution, std::size_t most_workers)
    : execution_(execution),
      shares_(std::clamp<std::size_t>(most_workers, 1, execution.threads())) {
  helpers_.reserve(shares_.size());
  try {
    for (std::size_t worker = 1; worker < shares_.size(); ++worker) {
      helpers_.emplace_back([this, worker] {
        for (std::size_t idle_turns = 0; !dismissed_; pause(idle_turns)) {
          while (run_one(worker)) idle_turns = 0;
        }
      });
    }
  } catch (const std::system_error&) {
    // The threads that did start share the work.
  }
}

Team::~Team() {
  dismissed_ = true;
  for (std::thread& helper : helpers_) helper.join();
}

void Team::for_each(std::size_t count, const Task& task) {
  task_ = &task;
  for (std::size_t worker = 0; worker < shares_.size(); ++worker) {
    shares_[worker].next = worker * count / shares_.size();
    shares_[worker].end = (worker + 1) * count / shares_.size();
  }
  posted_ += count;
  while (run_one(0)) continue;
  // Only this thread may ask the caller whether to stop, so it keeps asking while it waits.
  for (std::size_t idle_turns = 0; done_ != posted_; pause(idle_turns)) {
    attempt([&] { execution_.check(); });
  }
  if (failed_) std::rethrow_exception(failure_);
}

bool Team::run_one(std::size_t worker) {
  std::size_t number = taken_;
  do {
    if (number >= posted_) return false;
  } while (!taken_.compare_exchange_weak(number, number + 1));
  attempt([&] {
    execution_.check();
    (*task_)(take_index(worker), worker);
  });
  ++done_;
  return true;
}

// A worker gets the same indices each round, and finds their data in its own cache. When they run
// out it helps the others, and one of them has an index left for each task that is taken.
std::size_t Team::take_index(std::size_t worker) {
  for (;; worker = (worker + 1) % shares_.size()) {
    const std::size_t index = shares_[worker].next++;
    if (index < shares_[worker].end) return index;
  }
}

void Team::attempt(const std::function<void()>& action) {
  if (failed_) return;
  try {
    action();
  } catch (...) {
    if (!failed_.exchange(true)) failure_ = std::current_exception();
  }
}

}  // namespace dbunderpin::cpu
