"""Cuts a file's gates into models, one for each top gate."""

from collections import Counter

from sojourn.errors import InputError
from sojourn.files.open_psa.definitions import Definitions
from sojourn.files.open_psa.logic import Logic
from sojourn.model.fault_tree import FaultTreeModel, bottom_up
from sojourn.model.formula import TIME, names_in, unused
from sojourn.model.view import View

MAX_TOPS = 2000
MAX_PARTS = 2_000_000  # gates and events, counted once for each model that holds them


def models_of(definitions: Definitions, logic: Logic, mission_time: float) -> tuple[FaultTreeModel, ...]:
    """First the gates that feed no other. Then, while there is room, the roots of trees that feed other trees."""
    defined = definitions.events.defined
    trees = {name: each.tree for name, each in defined.items() if each.element.tag == "define-gate"}
    fed = {name for gate in logic.gates.values() for name in gate.inputs}
    tops = [name for name in trees if name not in fed] or list(trees)[:1]
    if len(tops) > MAX_TOPS:
        raise InputError(f"{len(tops):,} gates feed no other gate; the limit is {MAX_TOPS:,} top events.")
    fed_within = {
        each.attributes.get("name")
        for name, tree in trees.items()
        for part in defined[name].element.body
        for each in part.walk()
        if trees.get(each.attributes.get("name", "")) == tree and each.tag != "parameter"
    }
    roots = [name for name, tree in trees.items() if tree and name in fed and name not in fed_within]

    cutter, reached, parts = _Cutter(logic), {}, 0
    for index, top in enumerate(list(dict.fromkeys([*tops, *roots]))[:MAX_TOPS]):
        names = cutter.below(top)
        parts += len(names)
        if parts > MAX_PARTS and index < len(tops):
            raise InputError(f"The {len(tops):,} top gates hold more gates and events than the limit of {MAX_PARTS:,}.")
        if parts > MAX_PARTS:
            break
        reached[top] = names
    if len(tops) == 1:  # a file of one tree keeps its spare events, which a library of many would only clutter
        reached[tops[0]] |= cutter.places.keys()
    else:  # gates in a cycle lead to no top, and the checks must see them
        for name in trees.keys() - set().union(*reached.values()):
            reached[tops[0]] |= {name} if name in reached[tops[0]] else cutter.below(name)

    in_tree, taken, models = Counter(trees[top] for top in reached), set[str](), []
    for top, names in reached.items():
        is_private = top != defined[top].element.need("name")
        goes_by_tree = [top] == tops or (is_private and in_tree[trees[top]] == 1)
        name = unused(trees[top] if goes_by_tree and trees[top] else top, taken)
        taken.add(name)
        models.append(cutter.model(name, top, names, mission_time))
    return tuple(models)


class _Cutter:
    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._inputs = {name: gate.inputs for name, gate in logic.gates.items()}
        # A group's factors depend on its size, so one member brings all the others.
        self._inputs |= {member: cause.members for cause in logic.causes for member in cause.members}
        self.places = {name: place for place, name in enumerate([*logic.gates, *logic.events])}

    def below(self, top: str) -> set[str]:
        return set(bottom_up(top, lambda name: self._inputs.get(name, ())))

    def model(self, name: str, top: str, names: set[str], mission_time: float) -> FaultTreeModel:
        logic, ordered = self._logic, sorted(names, key=self.places.__getitem__)
        events = tuple(logic.events[each] for each in ordered if each in logic.events)
        follows_time = any(
            event.failure_rate is not None or event.life or TIME in names_in(event.probability) for event in events
        )
        return FaultTreeModel(
            name,
            note=logic.gates[top].label,
            view=View(time=mission_time) if follows_time else View(tab="Importance"),  # a flat curve shows nothing
            top=top,
            exact_first=True,
            gates=tuple(logic.gates[each] for each in ordered if each in logic.gates),
            events=events,
            common_causes=tuple(cause for cause in logic.causes if names.intersection(cause.members)),
        )
