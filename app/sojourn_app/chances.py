"""The last stage of an analysis: the likely ranges of the headline figures, and the answers to the targets."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from dataclasses import replace as changed

from msgspec.structs import replace

from sojourn import AccuracyError, Estimate, InputError, Likely, Project, Target, TargetOutcome
from sojourn.errors import WarningText
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.project import Model
from sojourn.sampling.likely import USUAL_PROBABILITY, Effort, Sampling
from sojourn.sampling.verdicts import check_target, outcome_of, query_of, with_single_years
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import estimate, with_widest_cuts
from sojourn.watch import Watch

# The window writes a range to the second digit of its width, so it needs less precision than a script gets.
_LIVE, _PATIENT = Effort(0.025, seconds=2.0), Effort(0.025, seconds=6.0)
_SAMPLING_EVENTS = 3_000_000  # the budget that the short simulations take their share of
_LONGEST_SECONDS = 8.0  # sampling that takes longer waits to be asked for
REMARKS = ("sampling-ended", "no-likely-range")  # the codes of warnings that the figures themselves show
_SAME_TIME = 1e-9  # a plant reads its period a moment before its end


class _TooSlowError(Exception):
    pass


@dataclass
class Chances:
    likely: dict[Query, Likely] = field(default_factory=dict)
    targets: list[TargetOutcome] = field(default_factory=list)
    warnings: list[WarningText] = field(default_factory=list)
    is_waiting: bool = False

    def added_to(self, found: Estimate) -> Estimate:
        return changed(found, likely=self.likely.get(query_behind(found), found.likely))


def query_behind(found: Estimate) -> Query:
    return Query(Measure.parse(found.measure), found.time if isinstance(found.time, float) else STEADY)


@dataclass(frozen=True)
class ChanceStage:
    project: Project
    model: Model
    evaluator: Evaluator
    options: Options
    patient: bool

    def run(self, shown: Sequence[Estimate], watch: Watch, *, is_waiting: bool) -> Chances:
        """For the figures that are `shown`. While their ranges wait to be asked for, so does the sampling."""
        found, known = Chances(is_waiting=is_waiting), {query_behind(each): each for each in shown}
        targets = self._solved_targets(known, found.warnings, watch.part(0.0, 0.1))
        if is_waiting or not self._sample(known, targets, found, watch.part(0.1, 0.9)):
            is_true = self.options.bounds == "tight"  # the other methods' ranges can give no verdict
            rough = {query: each if is_true else changed(each, cuts=()) for query, each in known.items()}
            found.targets = [outcome_of(each, rough[query_of(each)], self.evaluator.space) for each in targets]
        for index, target in enumerate(targets):
            try:
                found.targets[index] = with_single_years(found.targets[index], target, self.evaluator, watch.held_at(1))
            except (AccuracyError, InputError) as error:
                found.warnings.append(WarningText.of(error))
        return found

    def _solved_targets(self, known: dict[Query, Estimate], warnings: list[WarningText], watch: Watch) -> list[Target]:
        """Those that can be answered. Their nominal results are added to `known`."""
        targets = []
        for saved in self.model.view.targets:
            try:
                check_target(saved, self.evaluator)
                query = query_of(target := _at_a_known_time(saved, known))
                if query not in known:
                    known[query] = estimate(self.evaluator, [query], (), self.options, watch.held_at(0.0))[0]
                if math.isnan(known[query].value):
                    raise InputError(self.evaluator.undefined(query.measure), code="undefined")
                targets.append(target)
            except (AccuracyError, InputError) as error:
                warnings.append(WarningText(error.code, f"The target for {saved.measure} is left out. {error}"))
        return targets

    def _sample(self, known: dict[Query, Estimate], targets: list[Target], found: Chances, watch: Watch) -> bool:
        """Fills in `found`, and says whether it could."""
        evaluator, limited = self.evaluator, watch if self.patient else _limited(watch)
        options, effort = changed(self.options, events=_SAMPLING_EVENTS), _PATIENT if self.patient else _LIVE
        try:
            ranged = with_widest_cuts(evaluator, list(map(query_of, targets)), known, self.options, limited.held_at(0))
            sampling = Sampling(self.project, self.model, evaluator, options, effort)
            sampled = sampling.run(known | ranged, USUAL_PROBABILITY, targets, limited)
        except _TooSlowError:
            found.is_waiting = True
            return False
        except (AccuracyError, InputError) as error:
            found.warnings.append(WarningText("no-likely-range", f"There are no likely ranges. {error}"))
            return False
        if evaluator.space.is_fuzzy:
            found.likely = {query: each.likely for query, each in sampled.estimates.items() if each.likely}
        found.targets = sampled.targets
        found.warnings += sampled.warnings
        return True


def _at_a_known_time(target: Target, known: Iterable[Query]) -> Target:
    """So that a simulated figure on a card and the one behind its target are the same."""
    own = query_of(target)
    near = (each for each in known if each.measure == own.measure and each.time != STEADY)
    return next(
        (replace(target, time=each.time) for each in near if math.isclose(each.time, own.time, rel_tol=_SAME_TIME)),
        target,
    )


def _limited(watch: Watch) -> Watch:
    """A watch that ends the work once it has taken too long. A computer that is merely busy does not count."""
    clock, cpu = time.perf_counter(), time.process_time()

    def report(fraction: float) -> None:
        watch(fraction)
        if min(time.perf_counter() - clock, time.process_time() - cpu) > _LONGEST_SECONDS:
            raise _TooSlowError

    return Watch(report)
