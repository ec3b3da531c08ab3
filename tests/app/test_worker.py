from threading import Event

import pytest

from madnmf_widgets import InputError
from madnmf_widgets.app.worker import Worker
from madnmf_widgets.solver.progress import report


def endless(started):
    started.set()
    while True:
        report(0.5)


def test_the_newest_job_wins_and_the_running_one_is_cancelled():
    done, started, worker = [], Event(), Worker(print)
    worker.submit(lambda: endless(started), done.append)
    started.wait()
    for i in range(50):
        worker.submit(lambda i=i: i, done.append)
    assert worker.idle.wait(30)
    assert done[-1] == 49
    assert done == sorted(done)


def test_a_cancelled_job_gives_no_answer():
    heard, started = [], Event()
    worker = Worker(heard.append)
    worker.submit(lambda: endless(started), heard.append)
    started.wait()
    worker.cancel()
    assert worker.idle.wait(30)
    assert (heard, worker.busy) == ([], False)


def throw(error):
    def fail(*_):
        raise error

    return fail


def test_failures_become_words():
    messages = []
    worker = Worker(messages.append)
    for job in (throw(InputError("Lower K.")), lambda: 1 / 0):
        worker.submit(job, print)
        worker.idle.wait()
    assert messages[0] == "Lower K."
    assert "unexpectedly (ZeroDivisionError" in messages[1]


@pytest.mark.parametrize(
    ("work", "then"),
    [(throw(SystemExit()), print), (throw(MemoryError()), print), (int, throw(LookupError()))],
)
def test_no_failure_strands_a_worker_even_if_its_handler_fails_too(work, then):
    done, worker = [], Worker(throw(LookupError()))
    worker.submit(work, then)
    assert worker.idle.wait(30)
    assert not worker.busy
    worker.submit(lambda: "alive", done.append)
    assert worker.idle.wait(30)
    assert done == ["alive"]
