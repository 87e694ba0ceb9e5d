"""The exact methods for a plant, and what stands in their way."""

from functools import cached_property
from typing import TYPE_CHECKING

from sojourn.errors import AccuracyError, quoted
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.equipment import obstacles
from sojourn.solvers.equipment.chain import SMALL
from sojourn.solvers.equipment.cost import ChainCost
from sojourn.solvers.equipment.engine import BLAME, Engine
from sojourn.solvers.equipment.evaluator import EquipmentEvaluator, Notes
from sojourn.solvers.equipment.inputs import has_formula_for_size, inputs_of, size_ends
from sojourn.solvers.equipment.joint import Joint
from sojourn.solvers.equipment.layout import Layout, count_in_words, layout_of
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.plant.plant import Plant

if TYPE_CHECKING:
    from sojourn.solvers.equipment.apart import Apart

_LARGE = 20_000  # states from which a sparse product outlasts the handing over between threads
_MOST_SECTION_STATES = 300  # before its failure. Sections are solved at hundreds of times, as dense matrices
_MOST_TIMED_CELLS = 1_000_000  # numbers for each of the hundreds of times in a curve or a total: some seconds in all


class ExactMethods:
    """If it `insists`, a chain that looks too costly is tried all the same, and may then be refused."""

    def __init__(self, plant: Plant, insists: bool = False) -> None:
        self._plant, self._insists = plant, insists
        self._layout = layout_of(plant)
        self._beyond = obstacles.beyond_exact(plant, self._layout)
        self._varying = obstacles.varying_rate(plant)
        self._has_chain = self._varying is None and not plant.diagrams
        self._obstacles: dict[tuple[bool, bool], str | None] = {}
        self._costs: dict[bool, ChainCost] = {}

    def solver(self, query: Query) -> Evaluator | str:
        """The evaluator that gives this exactly, or else why none can, as words to follow "because".

        It decides from the plant's form and from counts, without solving.
        """
        name = query.measure.base.name
        if self._beyond:
            return self._beyond
        if name in ("percentile", "year_percentile"):
            return "percentiles come from single histories"
        until_failure = name in ("mttf", "reliability")
        if self._plant.diagrams and (reason := self._diagram_obstacle(query.time == STEADY, until_failure)):
            return reason
        if self._has_chain and self._cost(False).states <= SMALL:
            return self._chain
        if until_failure:
            obstacle = self._varying or self._sections_obstacle
        else:
            obstacle = self._rows_obstacle(query.time == STEADY, name in BLAME)
        if obstacle is None:
            return self._sections if until_failure else self._rows
        if not self._has_chain:
            return obstacle
        too_costly = self._cost(until_failure).obstacle(query.time)
        if until_failure and too_costly is None and self._cost(True).is_slow and self._cost(False).obstacle(STEADY):
            too_costly = self._cost(False).obstacle(STEADY)  # not worth the wait beside a simulated availability
        return self._chain if too_costly is None or self._insists else f"{obstacle}, and {too_costly}"

    def has_independent_rows(self, *, in_long_run: bool, until_failure: bool) -> bool:
        """Whether no row's state depends on another's, whatever values the parameters take."""
        if until_failure:
            return all(
                len(rows) == 1 for each in self._extreme_layouts for rows in each.short_teams(until_failure=True)
            )
        return not any(obstacles.dependence(self._plant, each, in_long_run) for each in self._extreme_layouts)

    def as_if_independent(self) -> Evaluator | None:
        """The long run of the rows by their mean times, whether or not that is exact. None if that is too large."""
        if self._size_obstacle(in_long_run=True, blames=True):
            return None
        found = EquipmentEvaluator(self._plant, self._layout, lambda layout, _: self._new_apart(layout))
        found.costly = found.has_independent_rows = True
        return found

    def _cost(self, until_failure: bool) -> ChainCost:
        if until_failure not in self._costs:
            rates = inputs_of(self._plant).rates[0]
            self._costs[until_failure] = ChainCost(self._layout, rates, until_failure)
        return self._costs[until_failure]

    def _diagram_obstacle(self, in_long_run: bool, until_failure: bool) -> str | None:
        for row, diagram in self._apart.diagrams.items():
            name = quoted(self._plant.model.subsystems[row].name)
            section = self._layout.sections[self._layout.places[row][0]]
            if diagram.obstacle:
                return diagram.obstacle
            if diagram.has_timers and (until_failure or not in_long_run):
                return f"the diagram of {name} has timers, with which only the long run is solved"
            if until_failure and section.can_fail and len(section.rows) > 1:
                return f"the diagram of {name} and other rows stand in for one another"
        return None

    def _rows_obstacle(self, in_long_run: bool, blames: bool) -> str | None:
        if (key := (in_long_run, blames)) not in self._obstacles:
            reasons = (self._dependence(layout, in_long_run) for layout in self._extreme_layouts)
            self._obstacles[key] = next(filter(None, reasons), None) or self._size_obstacle(*key)
        return self._obstacles[key]

    @cached_property
    def _extreme_layouts(self) -> list[Layout]:
        """A rough bypass that may be 0 can make a row stop the plant."""
        ends = size_ends(self._plant) if has_formula_for_size(self._plant) else ()
        return [self._layout, *(layout_of(self._plant, sizes) for sizes in ends)]

    def _dependence(self, layout: Layout, in_long_run: bool) -> str | None:
        if self._varying and not in_long_run:
            return self._varying
        if reason := obstacles.dependence(self._plant, layout, in_long_run):
            return f"{self._varying}, and {reason}" if self._varying else reason
        return obstacles.sensitivity(self._plant, layout) if self._varying else None

    def _size_obstacle(self, in_long_run: bool, blames: bool) -> str | None:
        plan = self._apart.nominal_plan(blames)
        if isinstance(plan, str):
            return plan
        if not in_long_run and plan.network.cells > _MOST_TIMED_CELLS:
            return "it has too many different outputs to follow over time"
        return None

    @cached_property
    def _sections_obstacle(self) -> str | None:
        if reason := obstacles.coupled_sections(self._layout):
            return reason
        most = _MOST_SECTION_STATES
        if any(len(each.rows) > 1 and each.can_fail and each.counts[0] > most for each in self._layout.sections):
            return "many rows stand in for one another"
        return None

    @cached_property
    def _chain(self) -> Evaluator:
        found = EquipmentEvaluator(self._plant, self._layout, lambda layout, notes: Joint(self._plant, layout, notes))
        states = self._cost(False).states
        found.side_by_side = states > _LARGE
        found.costly = found.has_adjoint = states > SMALL
        found.why = (
            f"Every rate is constant, so the plant is solved as a Markov chain of {count_in_words(states)} states."
        )
        return found

    @cached_property
    def _apart(self) -> "Apart":
        return self._new_apart(self._layout)

    def _new_apart(self, layout: Layout) -> "Apart":
        from sojourn.solvers.equipment.apart import Apart  # its imports would slow a large chain's start

        return Apart(self._plant, layout, Joint(self._plant, layout, {}) if self._has_chain else None)

    @cached_property
    def _rows(self) -> Evaluator:
        def engine_for(layout: Layout, _: Notes) -> Engine:
            if layout == self._layout:
                return self._apart
            # What holds for the nominal plant over time must hold for this one too.
            if reason := self._dependence(layout, in_long_run=self._dependence(self._layout, False) is not None):
                raise AccuracyError(f"The plant cannot be solved exactly at these parameter values, because {reason}.")
            return self._new_apart(layout)

        found = EquipmentEvaluator(self._plant, self._layout, engine_for)
        found.costly, found.has_independent_rows = self._cost(False).states > SMALL, True
        found.why = "No row waits for another, so each is solved apart and their outputs are combined exactly."
        if self._varying:
            found.why += " In the long run only the mean lives and repair times matter."
        return found

    @cached_property
    def _sections(self) -> Evaluator:
        def engine_for(layout: Layout, notes: Notes) -> Engine:
            if self._has_chain and obstacles.coupled_sections(layout):
                return Joint(self._plant, layout, notes)
            if self._plant.diagrams and layout != self._layout:
                raise AccuracyError("These parameter values change which rows the plant can run without.")
            return self._apart if layout == self._layout else self._new_apart(layout)

        found = EquipmentEvaluator(self._plant, self._layout, engine_for)
        found.costly = True
        found.why = "Until the first failure the parts in series do not affect one another, so each is solved apart."
        return found
