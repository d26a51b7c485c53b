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

Team::Team(const Execution& execution, std::size_t most_workers) : execution_(execution) {
  const std::size_t wanted = std::min(execution.threads(), most_workers);
  helpers_.reserve(wanted);
  try {
    for (std::size_t worker = 1; worker < wanted; ++worker) {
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
  round_start_ = posted_;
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
    (*task_)(number - round_start_, worker);
  });
  ++done_;
  return true;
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
