"""A Dask cluster as an executor."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from rulelang.findings import refusal

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        hint = 'Run `pip install ".[dask]"` in the clone of Taktline, or leave out --scheduler.'
        raise refusal(
            "bad-value", "--scheduler needs Dask, which is not installed.", hint
        ) from None
    hint = "Give the address of a running scheduler, as in tcp://HOST:8786."
    if not address.strip():
        raise refusal("bad-value", "--scheduler has no address.", hint)
    # Dask logs a traceback for what is reported here in a sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as fault:
        message = f"The Dask scheduler at {address} cannot be reached: {fault}"
        raise refusal("bad-value", message, hint) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            message = f"The Dask scheduler at {address} has no workers."
            hint = "Start one with `dask worker ADDRESS`, where Taktline is installed."
            raise refusal("bad-value", message, hint) from None
        yield client.get_executor(pure=False)
