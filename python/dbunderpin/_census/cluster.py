"""Executors, Dask's among them."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from dbunderpin._errors import InputError
from dbunderpin._inputs.base import shown
from dbunderpin._outputs.terminal import notify

_SECONDS_TO_CONNECT = 3


def as_executor(given: Any) -> Executor | None:
    """A standard executor as it is, or one that sends its work through a Dask client."""
    if given is None or isinstance(given, Executor):
        return given
    if "distributed" in sys.modules and isinstance(given, sys.modules["distributed"].Client):
        # Dask would otherwise hash every part's columns to name its task.
        executor: Executor = given.get_executor(pure=False)
        return executor
    raise InputError(
        f"executor = {shown(given)} is of the wrong kind. Give a concurrent.futures.Executor or a "
        "Dask client."
    )


@contextmanager
def scheduler_at(address: str) -> Iterator[Executor | None]:
    """An executor on a running Dask scheduler, for as long as the block lasts."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install "dbunderpin[dask]"'
        ) from None
    with _logs_silenced(), _connected(distributed, address) as client:
        if not client.nthreads():
            notify(f"The scheduler at {address} has no workers yet. The run will wait for one.")
        try:
            yield as_executor(client)
        except (CancelledError, distributed.KilledWorker) as error:
            raise OSError(
                f"The run on {address} was cut short, as the scheduler was lost or a task kept "
                f"killing its workers ({type(error).__name__}). Check the cluster's logs."
            ) from None
        except ImportError as error:
            raise InputError(
                f"A worker of {address} cannot run the work ({error}). Install the same version "
                "of dbunderpin on every worker."
            ) from None


@contextmanager
def _logs_silenced() -> Iterator[None]:
    """Dask's failures reach the user as messages, and need no tracebacks as well."""
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _connected(distributed: Any, address: str) -> Any:
    remedy = "Give the address that `dask scheduler` prints, such as tcp://10.0.0.5:8786."
    if not address.strip():
        raise InputError(f"--scheduler is blank. {remedy}")
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {shown(address)} ({error or 'no answer'}). {remedy}"
        ) from None
