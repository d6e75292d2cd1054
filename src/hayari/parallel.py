"""The one way that many parts of a job are run: on this computer's cores, or on a Dask cluster.

Local parts run in threads. Kernels release the GIL, and threads start at once, share memory, and
need no `__main__` guard on Windows or in a notebook.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from contextvars import ContextVar, copy_context
from itertools import islice
from threading import Event
from typing import Any, TypeVar

from hayari.checkpoints import Checkpoint
from hayari.cluster import connected
from hayari.errors import InputError
from hayari.messages import say
from hayari.progress import Advance, Watcher, notice, progress, watched_by

Part = TypeVar("Part")
Outcome = TypeVar("Outcome")

_AHEAD = 4  # Parts handed out for each thread, so that one slow part leaves no core idle.
_POLL_SECONDS = 0.1  # On Windows, Ctrl-C cannot break an endless wait.
_inside_part: ContextVar[bool] = ContextVar("inside_part", default=False)


def cores() -> int:
    """How many threads work may use here: one inside a part, else HAYARI_CORES, else all."""
    if _inside_part.get():
        return 1
    if limit := os.environ.get("HAYARI_CORES", "").strip():
        if not limit.isdecimal() or int(limit) < 1:
            raise InputError(
                say('HAYARI_CORES is "{limit}". Set it to a whole number from 1.', limit=limit)
            )
        return int(limit)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_parts(
    function: Callable[[Part], Outcome],
    parts: Sequence[Part],
    label: str,
    *,
    cluster: str | None = None,
    at_once: int | None = None,
    checkpoint: Checkpoint | None = None,
) -> Iterator[Outcome]:
    """Yield `function(part)` for each part in order, showing progress under `label`.

    For a cluster, the function and the parts must pickle. `at_once` caps the parts running on one
    computer, for those that need much memory. With a checkpoint, each outcome must be a dict of
    arrays. A part that reports its own progress is stopped there once the caller has stopped.
    """
    with progress(label, len(parts)) as advance:
        resumed = 0
        for saved in checkpoint.saved() if checkpoint else ():
            resumed += 1
            yield saved  # type: ignore[misc]
        if checkpoint and resumed:
            advance(resumed)
            notice(say("Resuming from {path}.", path=str(checkpoint.path)))
        job = _Job(function, parts[resumed:], advance, at_once)
        try:
            with closing(job.on_cluster(cluster) if cluster else job.here()) as outcomes:
                for number, outcome in enumerate(outcomes, resumed):
                    if checkpoint:
                        checkpoint.add(number, outcome)
                    yield outcome
        finally:
            if checkpoint:
                checkpoint.write()


class _Job:
    def __init__(
        self,
        function: Callable[[Any], Any],
        parts: Sequence[Any],
        advance: Advance,
        at_once: int | None,
    ) -> None:
        self.function, self.parts, self.advance, self.at_once = function, parts, advance, at_once
        self.stopped = Event()
        self.caller = copy_context()

    def here(self) -> Any:
        if len(self.parts) == 1 or _inside_part.get():
            for part in self.parts:
                with watched_by(share := _Share(self)):
                    outcome = self.function(part)
                share.reach(1)
                yield outcome
            return
        threads = min(cores(), self.at_once or cores())
        pool = ThreadPoolExecutor(threads, thread_name_prefix="hayari")
        try:
            ahead = threads if self.at_once else threads * _AHEAD
            yield from self._in_order(lambda part: pool.submit(self._watched, part), ahead)
        finally:
            self.stopped.set()
            pool.shutdown(wait=False, cancel_futures=True)

    def on_cluster(self, address: str) -> Any:
        with connected(address) as (executor, threads):
            ahead = sum(
                min(each, self.at_once) if self.at_once else each * _AHEAD for each in threads
            )
            for outcome in self._in_order(
                lambda part: executor.submit(_alone, self.function, part), ahead
            ):
                self.advance(1)
                yield outcome

    def _watched(self, part: Any) -> Any:
        with watched_by(share := _Share(self)):
            outcome = _alone(self.function, part)
        share.reach(1)
        return outcome

    def _in_order(self, submit: Callable[[Any], Future[Any]], ahead: int) -> Iterator[Any]:
        futures = map(submit, self.parts)
        waiting = deque(islice(futures, ahead))
        while waiting:
            while not waiting[0].done():
                wait([waiting[0]], _POLL_SECONDS)
                self.advance(0)  # Lets the watcher cancel.
            outcome = waiting.popleft().result()
            waiting.extend(islice(futures, 1))
            yield outcome


def _alone(function: Callable[[Part], Outcome], part: Part) -> Outcome:
    """Run a part on its one thread: the other cores are busy with the other parts."""
    token = _inside_part.set(True)
    try:
        return function(part)
    finally:
        _inside_part.reset(token)


class _Share(Watcher):
    """Shows a part's own progress as its share of the whole job's."""

    def __init__(self, job: _Job) -> None:
        self.job, self.shown = job, 0.0

    def reach(self, share: float) -> None:
        if self.job.stopped.is_set():
            raise KeyboardInterrupt
        gain = max(min(share, 1) - self.shown, 0)
        self.shown += gain
        self.job.advance(gain)

    @contextmanager
    def task(self, label: str, total: float) -> Iterator[Advance]:
        done = 0.0

        def advance(steps: float) -> None:
            nonlocal done
            done += steps
            self.reach(done / total if total else 0)

        yield advance

    def notice(self, text: str) -> None:
        self.job.caller.copy().run(notice, text)
