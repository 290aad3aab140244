"""The interpreter's lock, Ctrl-C, and the optimiser."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Callable, Iterator

import pytest

import satbo
from support import LOG, RULES

SMALL = satbo.Rules("RULE small: amount < 5")


def test_python_runs_on_while_a_task_waits(tmp_path: Path) -> None:
    """Were the lock held, the feeder could never write, so this runs in a process that can be killed."""
    os.mkfifo(tmp_path / "pipe")
    script = """
import satbo, threading
def feed():
    with open("pipe", "w") as pipe:
        pipe.write("amount\\n1\\n7\\n")
threading.Thread(target=feed).start()
assert satbo.check(satbo.Rules("RULE small: amount < 5"), "pipe").accepted == 1
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)


def test_tasks_in_several_threads_keep_apart() -> None:
    past = satbo.Rules("RULE past: created_at < NOW()")
    times = ["2020-01-01", "2026-03-01 00:01:00", "2030-01-01"] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda now: satbo.check(past, LOG, now=now).accepted, times)) == [0, 1, 5000] * 4


@contextmanager
def interrupted_by(number: signal.Signals) -> Iterator[None]:
    before = signal.signal(number, signal.default_int_handler)  # A background job starts out deaf to Ctrl-C.
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.signal(number, before)


def test_ctrl_c_ends_the_work_and_writes_nothing(tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "pipe")
    stopped_reading = threading.Event()

    def feed() -> None:
        try:
            with open(tmp_path / "pipe", "w") as pipe:
                pipe.write("amount\n")
                os.kill(os.getpid(), signal.SIGINT)
                for _ in range(3000):
                    pipe.write("1\n" * 100_000)
        except BrokenPipeError:
            stopped_reading.set()

    feeder = threading.Thread(target=feed)
    with interrupted_by(signal.SIGINT):
        feeder.start()
        satbo.harden(SMALL, tmp_path / "pipe", tmp_path / "new.rules")
    feeder.join()
    assert stopped_reading.is_set()
    assert os.listdir(tmp_path) == ["pipe"]
    assert satbo.check(RULES, LOG).accepted == 4991


def test_python_exits_cleanly_with_a_task_in_a_daemon_thread() -> None:
    script = f"""
import satbo, threading, time
threading.Thread(target=satbo.harden, args=(None, {str(LOG)!r}), daemon=True).start()
time.sleep(0.2)
"""
    outcome = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def worth(solution: list[int]) -> int:
    return sum(literal for literal in solution if literal > 0)


def test_the_optimiser_finds_the_optimum() -> None:
    optimizer = satbo.Optimizer(4, [(1, 2), (-3, -4)])
    assert satbo.Optimizer(1, []).best is None
    while batch := optimizer.ask():
        optimizer.tell(map(worth, batch))
    assert optimizer.best == satbo.Best([1, 2, -3, 4], 7)
    assert (optimizer.status, optimizer.evaluations) == ("exhausted", 9)


def test_misuse_of_the_optimiser_changes_nothing() -> None:
    optimizer = satbo.Optimizer(20, [[1]], rounds=1, batch=2)
    optimizer.ask()
    misuses: list[Callable[[], object]] = [
        optimizer.ask, lambda: optimizer.tell([1]), lambda: optimizer.tell([1, float("nan")]),
        lambda: satbo.Optimizer(1, [[2]]), lambda: satbo.Optimizer(1, [[2 ** 40]]),
        lambda: satbo.Optimizer(1, [], method="best"),
    ]
    for misuse in misuses:
        with pytest.raises(satbo.InputError):
            misuse()
    optimizer.tell([1, 2])
    assert (optimizer.rounds, optimizer.status, optimizer.ask()) == (1, "budget-spent", [])


def test_an_interrupted_ask_loses_no_batch() -> None:
    disturbed, calm = (satbo.Optimizer(700, [[1, 2]], batch=60) for _ in range(2))
    for optimizer in disturbed, calm:
        optimizer.tell(map(worth, optimizer.ask()))
    with interrupted_by(signal.SIGVTALRM):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)  # Of the processor's time, so within the model's fitting.
        disturbed.ask()
    assert disturbed.ask() == calm.ask()
