"""What `dbunderpin census` prints and saves."""

from pathlib import Path

from dbunderpin._census import faults
from dbunderpin._census.faults import counted
from dbunderpin._census.run import Run
from dbunderpin._census.screen import Intake
from dbunderpin._census.totals import SPONSORS_ORDER, tally_of
from dbunderpin._census.valuing import Workers
from dbunderpin._cli.options import Format
from dbunderpin._errors import InputError
from dbunderpin._outputs import workbook
from dbunderpin._outputs.census_sheets import further_sheets, results_sheet
from dbunderpin._outputs.figures import Figures
from dbunderpin._outputs.records import csv_text, json_text
from dbunderpin._outputs.results import names_a_workbook, write_results
from dbunderpin._outputs.terminal import Column, notify, print_table, say

_MOST_FAULTS_BESIDE_A_WORKBOOK = 20


def keeps_record(out: Path | None, report: Path | None) -> bool:
    """Whether any output lists the inputs."""
    return report is not None or (out is not None and names_a_workbook(out))


def tell_of_intake(intake: Intake, out: Path | None) -> None:
    """Lists every row that will not be valued, unless a workbook is to hold the list."""
    for note in intake.notes:
        notify(f"note: {note}")
    anyone_left = tally_of(intake.members).head_count > 0
    if rejected := intake.left_out.height:
        in_workbook = out and names_a_workbook(out) and anyone_left
        listed = (
            intake.faults.head(_MOST_FAULTS_BESIDE_A_WORKBOOK) if in_workbook else intake.faults
        )
        notify(f"warning: {counted(rejected, 'bad row')} will be left out:")
        for line in faults.lines(listed):
            notify(f"  {line}")
        if listed.height < intake.faults.height:
            notify(f"  and more, all on the sheet Rejected of {out}")
    if not anyone_left:
        raise InputError("No member is left to value. Check the census's rows and counts.")


def save_results(run: Run, path: Path) -> None:
    """Writes each member's results."""
    write_results(path, results_sheet(run), further_sheets(run) if names_a_workbook(path) else [])
    notify(f"Wrote {path}")
    if names_a_workbook(path) and run.valued.height > workbook.ROWS_PER_SHEET:
        notify(
            f"note: A sheet holds {workbook.ROWS_PER_SHEET:,} members, so the results run on "
            "into the sheet Results 2, and further if need be."
        )


def save_report(run: Run, workers: Workers, path: Path) -> None:
    """Does the further valuations, and writes the page."""
    from dbunderpin._outputs.report import write_report

    write_report(path, run, workers)
    notify(f"Wrote {path}")


def print_totals(run: Run, output_format: Format) -> None:
    """Writes the totals to standard output."""
    if output_format == "table":
        _print_table(run)
        return
    rows = {f"rows_{stage}": tally.rows for stage, tally in run.reconciliation.items()}
    record = vars(run.totals) | rows | {"balances_estimated": run.estimated.rows}
    print(json_text(record) if output_format == "json" else csv_text([record]), end="")


def _print_table(run: Run) -> None:
    totals, figures = run.totals, Figures(run.totals.payroll)
    amounts = [getattr(totals, name) for name in SPONSORS_ORDER]
    say(
        f"{run.terms.plan.design}, {figures.heads(totals.head_count)} "
        f"member{'' if totals.head_count == 1 else 's'}, payroll {figures.money(totals.payroll)}",
        bold=True,
    )
    say()
    columns = [
        Column("", SPONSORS_ORDER, "left"),
        Column("total", [figures.money(amount) for amount in amounts]),
        Column("of payroll", [figures.share(amount) for amount in amounts]),
    ]
    print_table(columns, bold_row=0)
    say()
    say(f"Numerical error: within {figures.error(totals.error)}.")
    if run.terms.plan.design in ("second-election", "bermudan-underpin"):
        say(f"Members who should switch now: {figures.heads(totals.switch_now)}.")
    read, rejected, valued = (tally.rows for tally in run.reconciliation.values())
    say(f"Rows: {read:,} read, {valued:,} valued, {rejected:,} rejected.")
    if run.estimated.rows:
        say(
            f"Balances estimated: {run.estimated.rows:,}, at past_return {run.terms.past_return:g}."
        )
