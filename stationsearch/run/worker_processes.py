"""Local processes that run jobs, where one that dies takes only its own job with it.

`ProcessPoolExecutor` fails every job when one process dies, cannot ask a job to stop, and runs the
caller's main script again in each process. These are fresh interpreters that talk through pipes.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import IO, Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

STOP_ASKED = threading.Event()
"""Set inside a worker once its job should hand in what it has."""

_ORPHAN_SECONDS = 5


class WorkerDiedError(RuntimeError):
    """The process of a job ended without an answer."""


class WorkerProcesses(Executor):
    """An executor of local processes, which can be asked to stop."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="taktline-worker")
        self._idle: list[subprocess.Popen[bytes]] = []
        self._started: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._is_closed = False

    def submit(
        self,
        fn: Callable[Arguments, Returned],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Future[Returned]:
        return self._threads.submit(self._run, partial(fn, *args, **kwargs))

    def ask_to_stop(self) -> None:
        """Running jobs see `STOP_ASKED`, and no other starts."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
        for process in self._started:
            with suppress(OSError):
                cast(IO[bytes], process.stdin).close()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Ends every process at once, whatever it is doing."""
        with self._lock:
            self._is_closed = True
        for process in self._started:
            process.kill()
        self.ask_to_stop()
        self._threads.shutdown()
        for process in self._started:
            process.wait()
            cast(IO[bytes], process.stdout).close()

    def _run(self, job: Callable[[], Returned]) -> Returned:
        request = pickle.dumps(job)
        with self._lock:
            if self._is_closed:
                raise WorkerDiedError("it was stopped")
            process = self._idle.pop() if self._idle else self._start()
        requests, replies = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        try:
            pickle.dump(request, requests)
            requests.flush()
            answer: Returned = pickle.load(replies)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            process.kill()
            raise WorkerDiedError(f"its process ended with status {process.wait()}") from None
        self._idle.append(process)
        return answer

    def _start(self) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C reaches only the parent, which then asks the workers to stop.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._started.append(process)
        return process


def serve() -> None:
    """A worker's whole life: run each job that comes in, and send back what it returns."""
    # The pipes move off the standard streams, where a solver's own prints would corrupt them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    jobs: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    try:
        while (job := jobs.get()) is not None:
            pickle.dump(pickle.loads(job)(), replies)
            replies.flush()
    finally:
        os._exit(1)


def _listen(requests: IO[bytes], jobs: SimpleQueue[Any]) -> None:
    """The pipe closes when the parent asks to stop, and also when it is killed."""
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(requests))
    STOP_ASKED.set()
    jobs.put(None)
    threading.Event().wait(_ORPHAN_SECONDS)
    os._exit(1)
