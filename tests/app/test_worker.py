from threading import Event

from madnmf_widgets import InputError
from madnmf_widgets.app.worker import Worker
from madnmf_widgets.solver.progress import report


def test_the_newest_job_wins_and_the_running_one_is_cancelled():
    done, started, worker = [], Event(), Worker(print)

    def endless():
        started.set()
        while True:
            report(0.5)

    worker.submit(endless)
    started.wait()
    for i in range(50):
        worker.submit(lambda i=i: done.append(i))
    assert worker.idle.wait(30)
    assert done[-1] == 49
    assert done == sorted(done)


def test_failures_become_words_and_the_worker_lives_on():
    messages = []
    worker = Worker(messages.append)

    def refuse():
        raise InputError("Lower K.")

    for job in (refuse, lambda: 1 / 0):
        worker.submit(job)
        worker.idle.wait()
    assert messages[0] == "Lower K."
    assert "unexpectedly (ZeroDivisionError" in messages[1]
