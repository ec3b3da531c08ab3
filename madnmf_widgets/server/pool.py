"""Who has which kernel: the spares, the queue, the ceiling, and clearing up."""

import asyncio
import os
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from time import monotonic
from uuid import uuid4

from .kernels import Kernels, StartError

# Seconds. A page with no websocket open is away: it may have gone, or only lost its network.
ABANDONED = 300  # away this long, it loses the kernel
SHORT_BREAK = 90  # away this long, it loses it to a newcomer if the server is full
LULL = 3  # after an arrival, spares wait this long, so as not to slow the page that is loading
ROUND = 0.5  # between two rounds of clearing up


@dataclass(eq=False)
class Place:
    """One kernel, from joining the queue to its end. It never serves a second visitor."""

    kernel_id: str = field(default_factory=lambda: str(uuid4()))
    settled: asyncio.Event = field(default_factory=asyncio.Event)
    widget: str | None = None  # the dashboard's id; absent once settled, the kernel failed
    away_since: float | None = None
    hang_ups: set[Callable[[], None]] = field(default_factory=set)  # one for each open websocket

    async def started(self) -> bool:
        """Wait for the kernel's turn, and say whether it has a dashboard."""
        await self.settled.wait()
        return self.widget is not None

    def away(self) -> float:
        return 0 if self.hang_ups or self.away_since is None else monotonic() - self.away_since

    def leave(self, hang_up: Callable[[], None] | None = None) -> None:
        """Start the clock, now that the page has been sent or a websocket has closed."""
        self.hang_ups -= {hang_up}
        self.away_since = monotonic()


class Pool:
    """Has kernels ready for `expected` visitors, or one spare, and runs at most `ceiling`."""

    def __init__(self, kernels: Kernels, expected: int, ceiling: int) -> None:
        self.expected, self.ceiling = expected, ceiling
        self.failure: str | None = None  # why the last kernel to start did not
        self._kernels = kernels
        self._places: dict[str, Place] = {}  # oldest first
        self._spares: list[Place] = []
        # Started all at once, every kernel would be as late as the last.
        self._turn = asyncio.Semaphore(os.cpu_count() or 1)
        self._tasks: set[asyncio.Task[None]] = set()
        self._last_arrival = -float("inf")

    async def take(self) -> Place | None:
        """A new visitor's place, perhaps still in the queue. None if the server is full."""
        await self._clear_up()
        if not self._spares and len(self._places) >= self.ceiling:
            longest = max(self._places.values(), key=Place.away)
            if longest.away() < SHORT_BREAK:
                return None
            self.release(longest.kernel_id)
        self._last_arrival = monotonic()
        return self._spares.pop(0) if self._spares else self._add()

    def find(self, kernel_id: str) -> Place | None:
        return self._places.get(kernel_id)

    def ahead_of(self, place: Place) -> int:
        """How many kernels are to start before this one."""
        queue = [other for other in self._places.values() if not other.settled.is_set()]
        return queue.index(place) if place in queue else 0

    def release(self, kernel_id: str) -> None:
        if place := self._places.pop(kernel_id, None):
            if place in self._spares:
                self._spares.remove(place)
            for hang_up in list(place.hang_ups):
                hang_up()
            self._begin(self._stop(place))

    async def fill(self) -> int:
        """Start the expected kernels, and return how many are then ready."""
        self._add_spares()
        return sum([await place.started() for place in list(self._places.values())])

    async def tend(self) -> None:
        while True:
            await asyncio.sleep(ROUND)
            await self._clear_up()
            # After a failure only a visitor prompts another try, or it would be tried for ever.
            if not self.failure and monotonic() - self._last_arrival > LULL:
                self._add_spares()

    async def close(self) -> None:
        """Abandon the queue, and end every kernel."""
        self._kernels.patience = 0  # a start that is cancelled could leave its process behind
        for kernel_id in list(self._places):
            self.release(kernel_id)
        await asyncio.gather(*self._tasks)

    async def _clear_up(self) -> None:
        for place in list(self._places.values()):
            if place.settled.is_set() and (
                place.widget is None
                or place.away() > ABANDONED
                or not await self._kernels.is_alive(place.kernel_id)
            ):
                self.release(place.kernel_id)

    def _add_spares(self) -> None:
        while len(self._places) < self.ceiling and (
            len(self._places) < self.expected or not self._spares
        ):
            self._spares.append(self._add())

    def _add(self) -> Place:
        place = Place()
        self._places[place.kernel_id] = place
        self._begin(self._start(place))
        return place

    async def _start(self, place: Place) -> None:
        try:
            async with self._turn:
                if self.find(place.kernel_id):  # its visitor may have left the queue
                    place.widget = await self._kernels.start(place.kernel_id)
                    self.failure = None
        except StartError as error:
            self.failure = str(error)
        finally:
            place.settled.set()

    async def _stop(self, place: Place) -> None:
        await place.settled.wait()
        await self._kernels.stop(place.kernel_id)

    def _begin(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)  # the loop holds a task only weakly
        task.add_done_callback(self._tasks.discard)
