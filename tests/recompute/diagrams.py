"""State diagrams, by dense matrices: linear solves, matrix exponentials and quadrature."""

import math

import mpmath
import numpy as np
from scipy import integrate, linalg, stats

from tests.recompute.parameters import value_of

mpmath.mp.dps = 100  # enough to subtract 1e-45 from 1


def _solve(matrix, right):
    if matrix.dtype == object:
        return np.array(list(mpmath.lu_solve(matrix.tolist(), right.tolist())))
    return linalg.solve(matrix, right)


def _expm(matrix):
    return (
        np.array(mpmath.expm(mpmath.matrix(matrix.tolist())).tolist())
        if matrix.dtype == object
        else linalg.expm(matrix)
    )


def _distribution(timer):
    mean = timer.get("mean")
    match timer["distribution"]:
        case "gamma":
            return stats.gamma(timer["shape"], scale=mean / timer["shape"])
        case "weibull":
            return stats.weibull_min(timer["shape"], scale=mean / math.gamma(1 + 1 / timer["shape"]))
        case "lognormal":
            variance = math.log(1 + (timer["sd"] / mean) ** 2)
            return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def _while_running(timer, generator):
    """From each state: where the timer ends, and the time in each state until it ends or stops running."""
    if timer["distribution"] == "fixed":
        lasting = integrate.quad_vec(lambda t: linalg.expm(generator * t), 0, timer["value"], epsrel=1e-11)[0]
        return linalg.expm(generator * timer["value"]), lasting
    law = _distribution(timer)

    def integrand(log_time):  # on this scale, neither a heavy tail nor a pole at 0 is any trouble
        t = math.exp(log_time)
        return np.multiply.outer([law.pdf(t) * t, law.sf(t) * t], linalg.expm(generator * t))

    neglected = 1e-18  # of the probability, and of the mean time
    first, last = min(law.ppf(neglected), neglected * law.mean()), law.isf(neglected)
    peak = [math.log(law.median())]
    return integrate.quad_vec(integrand, math.log(first), math.log(last), epsrel=1e-11, points=peak)[0]


def erlang_stages(model):
    """The same diagram as a Markov chain, for one gamma timer of whole shape that no event cuts short."""
    (timer,) = model["timers"]
    stages, rate = range(timer["shape"]), timer["shape"] / timer["mean"]
    states = [{**each, "name": (each["name"], stage)} for each in model["states"] for stage in stages]
    for state in states:
        if state["name"][1] > 0:
            state["initial"] = 0
    transitions = []
    for each in model["transitions"]:
        for stage in stages:
            if "rate" in each:
                arrow = {"to": (each["to"], stage), "rate": each["rate"]}
            else:
                arrow = {"to": (each["to"], 0) if stage == stages[-1] else (each["from"], stage + 1), "rate": rate}
            transitions.append({"from": (each["from"], stage), **arrow})
    return {"states": states, "transitions": transitions}


class Diagram:
    """A diagram at given parameter values, with at most one timer running in a state."""

    def __init__(self, model, values):
        self.model, self.values, self.states = model, values, model["states"]
        self.place = {state["name"]: index for index, state in enumerate(self.states)}
        self.number_type = object if any(isinstance(each, mpmath.mpf) for each in values.values()) else float
        self.initial = np.array([value_of(state.get("initial", 0), values) for state in self.states])
        self.failed = self.within("failed")
        self.timers = {timer["name"]: self._evaluated(timer) for timer in model.get("timers", [])}
        self.arrows = [self._arrow(each) for each in model["transitions"]]

    def _evaluated(self, timer):
        texts = ("name", "distribution")
        return {key: field if key in texts else value_of(field, self.values) for key, field in timer.items()}

    def _arrow(self, transition):
        """Source, target, weight and timer. With no timer the weight is a rate, and with one a probability."""
        weight = value_of(transition.get("probability", 1), self.values)
        timer = self.timers.get(transition.get("timer"))
        if timer is None:
            weight *= value_of(transition["rate"], self.values)
        elif timer["distribution"] == "exponential":
            weight, timer = weight * timer["rate"], None
        elif self.model.get("timer_reading") == "mean":
            weight, timer = weight / (timer["scale"] * math.gamma(1 + 1 / timer["shape"])), None
        elif self.model.get("timer_reading") == "calendar":  # Weibull hazards are constant in time ** shape
            weight, timer = weight / timer["scale"] ** timer["shape"], None
        return self.place[transition["from"]], self.place[transition["to"]], weight, timer and timer["name"]

    def within(self, *sets):
        names = ({each["name"], each["status"], *each.get("groups", [])} for each in self.states)
        return np.array([not each.isdisjoint(sets) for each in names])

    def _matrix(self, timer=None, *, absorbing=False):
        """The weights of that timer's arrows; with no timer, the generator of the exponential events."""
        matrix = np.zeros((len(self.states),) * 2, self.number_type)
        for source, target, weight, name in self.arrows:
            if name == timer and not (absorbing and self.failed[source]):
                matrix[source, target] += weight
        return matrix - np.diag(matrix.sum(axis=1)) if timer is None else matrix

    def _cycles(self, *, absorbing=False):
        """From each fresh start: the next fresh start, the time in each state, and where a timer ends."""
        generator = self._matrix(absorbing=absorbing)
        following, lasting, ending = (np.zeros_like(generator) for _ in range(3))
        for index, leaving in enumerate(-generator.diagonal()):
            if leaving:
                following[index], lasting[index, index] = generator[index] / leaving, 1 / leaving
                following[index, index] = 0
        for name, timer in self.timers.items():
            targets = self._matrix(name, absorbing=absorbing)
            if not (runs := targets.any(axis=1)).any():
                continue
            block = np.ix_(runs, runs)
            ending[block], lasting[block] = _while_running(timer, generator[block])
            following[runs] = ending[runs] @ targets + lasting[runs] @ generator * ~runs
        return following, lasting, ending

    def mttf(self):
        following, lasting, _ = self._cycles(absorbing=True)
        alive = ~self.failed
        matrix = np.eye(alive.sum()) - following[np.ix_(alive, alive)]
        return self.initial[alive] @ _solve(matrix, lasting[alive].sum(axis=1))

    def long_run(self):
        """The probability of each state, and the frequency of each transition."""
        following, lasting, ending = self._cycles()
        balance = (following - np.eye(len(following))).T
        balance[0] = lasting.sum(axis=1)  # scales the fresh starts to one unit of time
        starts = _solve(balance, np.eye(len(balance))[0])
        shares, endings = starts @ lasting, starts @ ending
        flows = [(endings if timer else shares)[source] * weight for source, _, weight, timer in self.arrows]
        return shares, np.array(flows)

    def at(self, time, *, absorbing=False):
        if self.model.get("timer_reading") == "calendar":
            (shape,) = {timer["shape"] for timer in self.timers.values()}
            time **= shape
        return self.initial @ _expm(self._matrix(absorbing=absorbing) * time)

    def time_spent(self, time):
        return integrate.quad_vec(self.at, 0, time, epsrel=1e-12)[0]

    def failing(self, flows):
        arrows = zip(flows, self.arrows, strict=True)
        return sum(flow for flow, (source, target, *_) in arrows if self.failed[target] and not self.failed[source])

    def flows(self, shares):
        return np.array([shares[source] * rate for source, _, rate, _ in self.arrows])

    def frequency(self, flows, group):
        return flows[[group in each.get("groups", []) for each in self.model["transitions"]]].sum()

    def measure(self, name, time):
        running = self.within("up", "reduced")
        match name:
            case "mttf":
                return self.mttf()
            case "reliability":
                return self.at(time, absorbing=True)[~self.failed].sum()
            case "mean_availability":
                return self.time_spent(time)[running].sum() / time
            case "failures":
                return self.failing(self.flows(self.time_spent(time)))
        shares, flows = self.long_run() if time is None else (self.at(time), None)
        match name.rstrip(")").split("("):
            case ["availability"]:
                return shares[running].sum()
            case ["unavailability"]:
                return shares[~running].sum()
            case ["P", states]:
                return shares[self.within(states)].sum()
            case ["F", group]:
                return self.frequency(flows, group)
            case ["failure_frequency"]:
                return self.failing(flows)
            case ["mtbf"]:
                return 1 / self.failing(flows)
            case ["mttr"]:
                return shares[self.failed].sum() / self.failing(flows)
            case ["output"]:
                return shares @ [each.get("capacity", on) for each, on in zip(self.states, running, strict=True)]
            case ["profit"]:
                return sum(self._earning(each, shares, flows) for each in self.model["cash_flows"])

    def _earning(self, cash_flow, shares, flows):
        amount = value_of(cash_flow["amount"], self.values)
        if "each" in cash_flow:
            return amount * self.frequency(flows, cash_flow["each"])
        return amount * shares[self.within(*cash_flow["while"])].sum() if "while" in cash_flow else amount
