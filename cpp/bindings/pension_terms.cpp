#include "dbunderpin/pension_terms.hpp"

#include <pybind11/native_enum.h>

#include <utility>

#include "bindings.hpp"

namespace dbunderpin::bindings {

void bind_pension_terms(py::module_& module) {
  using namespace pension;
  using namespace py::literals;
  using Numbers = std::vector<double>;
  using Optional = std::optional<double>;

  py::native_enum<Design>(module, "Design", "enum.Enum")
      .value("db", Design::db)
      .value("dc", Design::dc)
      .value("second_election", Design::second_election)
      .value("underpin", Design::underpin)
      .value("bermudan_underpin", Design::bermudan_underpin)
      .finalize();
  py::native_enum<Timing>(module, "Timing", "enum.Enum")
      .value("annual", Timing::annual)
      .value("monthly", Timing::monthly)
      .value("continuous", Timing::continuous)
      .finalize();
  py::native_enum<Key>(module, "Key", "enum.Enum")
      .value("none", Key::none)
      .value("age", Key::age)
      .value("service", Key::service)
      .value("years_to_retirement", Key::years_to_retirement)
      .finalize();

  py::class_<Plan>(module, "Plan")
      .def(py::init<Design, Timing, double, double, double, double, double, double, bool>(),
           "design"_a, "timing"_a, "accrual_rate"_a, "sponsor_contribution_rate"_a,
           "member_contribution_rate"_a, "average_years"_a, "vesting_years"_a, "max_service"_a,
           "underpin_on_exit"_a);
  py::class_<Table>(module, "Table")
      .def(py::init(&Table::constant), "value"_a)
      .def(py::init<Key, Key, Numbers, Numbers, Numbers>(), "row_key"_a, "column_key"_a,
           "row_starts"_a, "column_starts"_a, "values"_a);
  py::class_<Curve>(module, "Curve")
      .def(py::init(&Curve::flat), "rate"_a)
      .def(py::init<Numbers, Numbers>(), "times"_a, "log_discounts"_a);
  py::class_<Assumptions>(module, "Assumptions")
      .def(py::init<Curve, Optional, Table, double, std::optional<Table>, double, double, Optional,
                    Table, double, double, double>(),
           "curve"_a, "abo_rate"_a, "fund_volatility"_a, "fund_fee"_a, "salary_growth"_a,
           "salary_volatility"_a, "salary_correlation"_a, "equity_premium"_a, "exit_rate"_a,
           "rate_volatility"_a, "mean_reversion"_a, "rate_correlation"_a);
  py::class_<Basis, std::shared_ptr<Basis>>(module, "Basis")
      .def(py::init<Plan, Assumptions>(), "plan"_a, "assumptions"_a);
  py::class_<Career>(module, "Career")
      .def(py::init<double, double, double, Numbers>(), "years_to_retirement"_a, "age"_a,
           "service"_a, "annuity_payments"_a);
  py::class_<Case>(module, "Case")
      .def(py::init<std::shared_ptr<Basis>, Career, Numbers>(), "basis"_a.none(false), "career"_a,
           "balances"_a);
}

}  // namespace dbunderpin::bindings
