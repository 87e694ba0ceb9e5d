"""Which timers run where, and where the process forgets its past."""

from collections import defaultdict
from collections.abc import Collection

from sojourn.errors import quoted
from sojourn.model.states import StateModel, Transition


class Timing:
    """`ageing` names the timers whose age matters; by default all that are not declared exponential."""

    def __init__(self, model: StateModel, ageing: Collection[str] | None = None) -> None:
        if ageing is None:
            reads_age = model.timer_reading == "age"
            ageing = {timer.name for timer in model.timers if reads_age and timer.distribution != "exponential"}
        self._model = model
        self.running: defaultdict[str, set[str]] = defaultdict(set)
        for transition in model.transitions if ageing else ():
            if transition.timer is not None and transition.timer in ageing:
                self.running[transition.source].add(transition.timer)

    def carried(self, transition: Transition) -> set[str]:
        """The timers that keep their age through a transition."""
        if transition.restart or not self.running:
            return set()
        return (self.running[transition.source] & self.running[transition.target]) - {transition.timer}

    def entered_running(self) -> dict[str, set[str]]:
        """The non-regenerative states, each with the timers that can be running already on entry."""
        found: defaultdict[str, set[str]] = defaultdict(set)
        for transition in self._model.transitions if self.running else ():
            if carried := self.carried(transition):
                found[transition.target] |= carried
        return dict(found)

    def obstacle(self) -> str | None:
        """Why regeneration points cannot describe the model, or None. Timers must start and stop together."""
        for transition in self._model.transitions if self.running else ():
            before, after = self.running[transition.source], self.running[transition.target]
            carried = self.carried(transition)
            if carried and not carried == before == after:
                other = min((before | after) - carried)
                return (
                    f"the timer {quoted(min(carried))} runs on from {quoted(transition.source)} into "
                    f"{quoted(transition.target)} while {quoted(other)} starts or stops"
                )
        return None
