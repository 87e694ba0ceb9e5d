"""Progress and cancelling for long work."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Watch:
    """Reports the finished fraction of a task to a callback, which cancels the task by raising."""

    callback: Callable[[float], None] | None = None
    start: float = 0.0
    width: float = 1.0

    def __call__(self, fraction: float = 0.0) -> None:
        if self.callback is not None:
            self.callback(self.start + self.width * min(fraction, 1.0))

    def part(self, start: float, end: float) -> "Watch":
        """The watch of a subtask that covers this span of the task."""
        return Watch(self.callback, self.start + self.width * start, self.width * (end - start))

    def held_at(self, fraction: float) -> "Watch":
        """The watch of a subtask of unknown length, which can be cancelled but shows no progress of its own."""
        return self.part(fraction, fraction)

    def step(self, index: int, count: int) -> "Watch":
        """The watch of one of `count` equal subtasks."""
        return self.part(index / count, (index + 1) / count)
