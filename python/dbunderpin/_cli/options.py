"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Format = Literal["table", "csv", "json"]

PlanArgument = Annotated[
    Path | None,
    typer.Argument(metavar="[FILE]", help="A plan file. Without one, the paper's benchmark."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="FIELD=VALUE",
        help="Change a field of the plan file, as in rate=0.05 or method=lsm. May be repeated.",
    ),
]
FormatOption = Annotated[
    Format, typer.Option("--format", help="A table to read, or every digit for a program.")
]
ThreadsOption = Annotated[
    int | None,
    typer.Option("--threads", metavar="N", min=1, help="Threads to use. By default, every core."),
]
PlotOption = Annotated[
    Path | None,
    typer.Option("--plot", metavar="IMAGE", help="Also draw it, in a .png, .svg or .pdf file."),
]
