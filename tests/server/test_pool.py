"""The pool's rules, with stand-ins for the kernels and the clock."""

import asyncio

import pytest

from madnmf_widgets.server import pool as module
from madnmf_widgets.server.kernels import StartError
from madnmf_widgets.server.pool import ABANDONED, LULL, SHORT_BREAK, Pool


class Kernels:
    def __init__(self):
        self.started, self.running, self.broken, self.now = [], set(), False, 0.0
        self.gate = asyncio.Event()
        self.gate.set()

    async def start(self, kernel_id):
        self.started.append(kernel_id)
        self.running.add(kernel_id)
        await self.gate.wait()
        if self.broken:
            raise StartError("broken")
        return f"widget of {kernel_id}"

    async def is_alive(self, kernel_id):
        return kernel_id in self.running

    async def stop(self, kernel_id):
        self.running.discard(kernel_id)

    async def after(self, seconds):
        self.now += seconds
        for _ in range(30):
            await asyncio.sleep(0)


@pytest.fixture
def kernels(monkeypatch):
    kernels = Kernels()
    monkeypatch.setattr(module, "monotonic", lambda: kernels.now)
    monkeypatch.setattr(module, "ROUND", 0)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    return kernels


def with_pool(expected, ceiling):
    def decorate(test):
        async def run(kernels):
            pool = Pool(kernels, expected, ceiling)
            assert await pool.fill() == expected
            tending = asyncio.create_task(pool.tend())
            await test(pool, kernels)
            assert not tending.done()

        def wrapper(kernels):
            asyncio.run(run(kernels))

        return wrapper

    return decorate


@with_pool(3, 5)
async def test_expected_visitors_do_not_wait_and_the_ceiling_holds(pool, kernels):
    places = [await pool.take() for _ in range(7)]
    assert [place.settled.is_set() for place in places[:5]] == [True] * 3 + [False] * 2
    assert places[5:] == [None, None]
    await kernels.after(LULL + 1)
    assert len(kernels.running) == len({place.widget for place in places[:5]}) == 5


@with_pool(3, 5)
async def test_a_class_that_reloads_never_fills_the_server(pool, kernels):
    for _ in range(10):
        for place in [await pool.take() for _ in range(5)]:
            pool.release(place.kernel_id)
    await kernels.after(LULL + 1)
    assert len(kernels.running) == 3


@with_pool(1, 9)
async def test_the_queue_is_in_order_and_skips_those_who_left(pool, kernels):
    kernels.gate.clear()
    places = [await pool.take() for _ in range(6)]
    await kernels.after(0)
    assert len(kernels.started) == 3  # the spare, and one for each core
    assert [pool.ahead_of(place) for place in places] == [0, 0, 1, 2, 3, 4]
    ids = [place.kernel_id for place in places]
    pool.release(ids[1])
    pool.release(ids[4])
    kernels.gate.set()
    await kernels.after(0)
    assert kernels.started == [*ids[:4], ids[5]]
    assert kernels.running == {ids[0], ids[2], ids[3], ids[5]}


@with_pool(1, 5)
async def test_a_spare_does_not_age(pool, kernels):
    await kernels.after(10 * ABANDONED)
    place = await pool.take()
    assert place.kernel_id == kernels.started[0]
    place.leave()
    await kernels.after(ABANDONED - 1)
    assert place.kernel_id in kernels.running
    await kernels.after(2)
    assert place.kernel_id not in kernels.running


@with_pool(2, 2)
async def test_a_newcomer_displaces_only_a_page_that_is_long_gone(pool, kernels):
    here, gone = await pool.take(), await pool.take()
    here.leave()
    here.hang_ups.add(lambda: None)
    gone.leave()
    await kernels.after(60)
    assert await pool.take() is None
    await kernels.after(SHORT_BREAK)
    new = await pool.take()
    await kernels.after(10 * ABANDONED)
    assert kernels.running == {here.kernel_id, new.kernel_id}


@with_pool(2, 2)
async def test_a_dead_kernel_gives_up_its_place_and_is_given_to_nobody(pool, kernels):
    place, hung_up = await pool.take(), []
    place.hang_ups.add(lambda: hung_up.append(True))
    kernels.running.clear()
    others = [await pool.take(), await pool.take()]
    await kernels.after(0)
    assert hung_up == [True]
    assert kernels.running == {other.kernel_id for other in others}


@with_pool(1, 5)
async def test_after_a_failure_only_a_visitor_prompts_another_try(pool, kernels):
    kernels.broken = True
    await pool.take()
    for _ in range(3):
        await kernels.after(LULL + 1)
    assert (pool.failure, len(kernels.started), len(kernels.running)) == ("broken", 2, 1)
    kernels.broken = False
    place = await pool.take()
    await kernels.after(LULL + 1)
    assert place.widget
    assert (pool.failure, len(kernels.running)) == (None, 3)
