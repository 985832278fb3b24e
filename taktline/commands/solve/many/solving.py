"""`solve_many`: balance many files at once, each by itself."""

import inspect
import os
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, fields, replace
from time import monotonic
from typing import Any

from rulelang.findings import Finding, InputError, Location
from rulelang.problem import Problem
from stationsearch.run.worker_processes import STOP_ASKED, WorkerProcesses
from taktline.commands.solve.many.answer import FileResult, ManyResults
from taktline.engine.internal_faults import crash
from taktline.engine.methods import METHODS, method_named
from taktline.engine.solving import Progress, checked_options, solve
from taktline.engine.stopping import checked_gap
from taktline.io.files import PathLike, is_lock_file
from taktline.io.loading import load, overridden
from taktline.io.overrides import Overrides

# Windows delivers Ctrl-C only between waits.
_POLL_SECONDS = 0.2
# After Ctrl-C, how long the running files may take to hand in their best balances.
_GRACE_SECONDS = 3.0


def solve_many(
    files_or_problems: Iterable[Problem | PathLike],
    executor: Executor | None = None,
    *,
    method: str = "auto",
    time_limit: float = 10,
    gap: float | str = 0,
    workers: int | None = None,
    seed: int = 0,
    on_result: Callable[[FileResult], None] | None = None,
    **options: Any,
) -> ManyResults:
    """Balance each line by itself. A fault in one is its result, and Ctrl-C keeps what is done.

    Args:
        files_or_problems: The lines. The lock files of open workbooks are passed over.
        executor: Where they run; by default in local processes. With one, files are read here,
            as its workers may not see them.
        method, time_limit, gap, seed: As in `solve`, for each line.
        workers: Threads that the local processes share (default: all cores), or with an
            executor, threads for each line (default: one).
        on_result: Called with each line's entry as it is done.
        options: Those of `load`, and the parameters of `solve`.
    """
    start = monotonic()
    if isinstance(files_or_problems, str | os.PathLike | Problem):
        files_or_problems = [files_or_problems]
    known = inspect.signature(load).parameters
    reading = {name: options.pop(name) for name in list(options) if name in known}
    threads = checked_options(time_limit, workers, seed, options).workers
    checked_gap(gap)
    if method not in METHODS:
        method_named(method)
    solving = options | {"method": method, "time_limit": time_limit, "gap": gap, "seed": seed}
    jobs = [_Job(source, reading, solving) for source in files_or_problems]
    batch = _Batch([job for job in jobs if not is_lock_file(job.file)] or jobs, on_result)
    try:
        if executor:
            batch.run_on(executor, workers or 1)
        batch.run_locally(threads)
    except KeyboardInterrupt:
        return ManyResults(results=batch.results(), seconds=monotonic() - start, interrupted=True)
    return ManyResults(results=batch.results(), seconds=monotonic() - start)


@dataclass(frozen=True, eq=False)
class _Job:
    """One file or problem, with the options to read and to solve it."""

    source: Problem | PathLike
    reading: dict[str, Any]
    solving: dict[str, Any]

    @property
    def file(self) -> str:
        source = self.source
        return source.syntax.file if isinstance(source, Problem) else os.fspath(source)

    def problem(self) -> Problem:
        if not isinstance(self.source, Problem):
            return load(self.source, **self.reading)
        names = {field.name for field in fields(Overrides)} & self.reading.keys()
        return overridden(self.source, Overrides(**{name: self.reading[name] for name in names}))

    def failure(self, fault: BaseException) -> FileResult:
        if isinstance(fault, InputError):
            return FileResult(self.file, "error", findings=fault.findings)
        return FileResult(self.file, "error", findings=(crash(fault, Location(self.file)),))

    def not_finished(self) -> FileResult:
        message = f"The run was interrupted before {self.file} was balanced."
        finding = Finding("unsolved", "warning", message, "Run it again.")
        return FileResult(self.file, "unknown", findings=(finding,))


def _solve_job(job: _Job, workers: int) -> FileResult:
    try:
        result = solve(job.problem(), workers=workers, progress=_stop_if_asked, **job.solving)
    except Exception as fault:
        return job.failure(fault)
    return FileResult(job.file, result.status, result, result.findings)


def _stop_if_asked(progress: Progress) -> None:
    if STOP_ASKED.is_set():
        raise KeyboardInterrupt


class _Batch:
    """The jobs of one call, and the results that have come in."""

    def __init__(self, jobs: list[_Job], on_result: Callable[[FileResult], None] | None) -> None:
        self._jobs = jobs
        self._on_result = on_result
        self._done: dict[_Job, FileResult] = {}
        self._running: dict[Future[FileResult], _Job] = {}

    def results(self) -> tuple[FileResult, ...]:
        return tuple(self._done.get(job) or job.not_finished() for job in self._jobs)

    def run_on(self, executor: Executor, threads: int) -> None:
        """Leaves undone the jobs that the executor drops because another one broke it."""
        try:
            for job in self._jobs:
                try:
                    loaded = replace(job, source=job.problem(), reading={})
                except Exception as fault:
                    self._record(job, job.failure(fault))
                    continue
                try:
                    self._running[executor.submit(_solve_job, loaded, threads)] = job
                except BrokenExecutor:
                    break
            self._wait_for_all()
        finally:
            self._collect()
            while self._running:
                self._running.popitem()[0].cancel()

    def run_locally(self, threads: int) -> None:
        jobs = [job for job in self._jobs if job not in self._done]
        if not jobs:
            return
        count = min(len(jobs), threads)
        share, spare = divmod(threads, count)
        with WorkerProcesses(count) as processes:
            try:
                for index, job in enumerate(jobs):
                    future = processes.submit(_solve_job, job, share + (index < spare))
                    self._running[future] = job
                self._wait_for_all()
            except KeyboardInterrupt:
                processes.ask_to_stop()
                wait([future for future in self._running if not future.done()], _GRACE_SECONDS)
                self._running = {
                    future: job
                    for future, job in self._running.items()
                    if future.done() and not future.cancelled() and not future.exception()
                }
                self._collect()
                raise

    def _wait_for_all(self) -> None:
        while self._running:
            wait(self._running, _POLL_SECONDS, FIRST_COMPLETED)
            self._collect()

    def _collect(self) -> None:
        for future in [future for future in self._running if future.done()]:
            job = self._running.pop(future)
            if future.cancelled() or isinstance(fault := future.exception(), BrokenExecutor):
                continue
            self._record(job, job.failure(fault) if fault else future.result())

    def _record(self, job: _Job, entry: FileResult) -> None:
        self._done[job] = entry
        if self._on_result:
            self._on_result(entry)
