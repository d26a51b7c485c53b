// The few assertions that the core's tests need, so that they build with nothing installed.
#pragma once

namespace check {

bool add_test(const char* name, void (*body)());
void that(bool holds, const char* expression, const char* file, int line);
void near(double actual, double expected, double tolerance, const char* expression,
          const char* file, int line);

template <class Exception, class Action>
bool throws(Action action) {
  try {
    action();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

}  // namespace check

#define TEST(name)                                                 \
  static void name();                                              \
  static const bool name##_added = ::check::add_test(#name, name); \
  static void name()

#define CHECK(...) ::check::that((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CHECK_NEAR(actual, expected, tolerance) \
  ::check::near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
#define CHECK_THROWS(Exception, ...) CHECK(::check::throws<Exception>([&] { __VA_ARGS__; }))
