"""Keeps studies and views pointing at what has been renamed."""

from collections.abc import Collection

from msgspec.structs import replace

from sojourn import Case
from sojourn.errors import quoted
from sojourn.model.formula import names_in, parse
from sojourn.model.purchases import PARAMETER
from sojourn.model.record import Path, R, map_formulas, with_changes
from sojourn_app.editing.draft import Draft


def _is_ours(draft: Draft, case: Case) -> bool:
    return case.model == draft.model.name or (case.model is None and draft.model_index == 0)


def studying(draft: Draft, name: str) -> list[str]:
    """The studies that vary this parameter in the current model."""
    ours = (replace(each, cases=tuple(c for c in each.cases if _is_ours(draft, c))) for each in draft.rows("studies"))
    return [each.name for each in ours if each.cases and name in each.varied]


def rename_parameter(draft: Draft, old: str, new: str, *, in_this_model: bool = False) -> None:
    def renamed(case: Case) -> Case:
        if in_this_model and not _is_ours(draft, case):
            return case
        changes = tuple(replace(x, parameter=new) if x.parameter == old else x for x in case.changes)
        return with_name(replace(case, changes=changes), old, new)

    for row, study in enumerate(draft.rows("studies")):
        vary = study.vary
        if not in_this_model or all(_is_ours(draft, case) for case in study.cases):
            vary = tuple(replace(a, parameters=tuple(new if n == old else n for n in a.parameters)) for a in vary)
        draft.put("studies", row, vary=vary, cases=tuple(map(renamed, study.cases)))
        if study.buying and not in_this_model:
            options = (replace(o, item=new) if (o.item, o.buy) == (old, PARAMETER) else o for o in study.buying.options)
            draft.put("studies", row, buying=replace(study.buying, options=tuple(options)))
    for row, model in enumerate(draft.rows("models")):
        shown = model.view.side_by_side
        if shown and shown.parameter == old and (not in_this_model or row == draft.model_index):
            draft.put("models", row, view=replace(model.view, side_by_side=replace(shown, parameter=new)))
    draft.restart(draft.finish())


def with_name(record: R, old: str, new: str) -> R:
    """With a parameter renamed in all its formulas."""
    return map_formulas(record, lambda text: parse(text).renamed(old, new) if old in names_in(text) else text)


def rename_model(draft: Draft, old: str, new: str) -> None:
    """In studies, and in the rows of other models that stand for it."""
    draft.restart(draft.finish())
    for index, model in enumerate(draft.rows("models")):
        rows = (inner for inner in model.inner_models() if inner.model == old)
        changes: dict[Path, str] = {(inner.table, inner.row, "model"): new for inner in rows}
        draft.rows("models")[index] = with_changes(model, changes)
    for row, study in enumerate(draft.rows("studies")):
        draft.put("studies", row, cases=tuple(replace(c, model=new) if c.model == old else c for c in study.cases))


def rename_measure(draft: Draft, old: str, new: str) -> None:
    """For a measure of the current model, such as P(set), whose subject has a new name."""
    for row, study in enumerate(draft.rows("studies")):
        if any(_is_ours(draft, case) for case in study.cases):
            limit = replace(study.limit, measure=new) if study.limit and study.limit.measure == old else study.limit
            draft.put("studies", row, measures=tuple(new if m == old else m for m in study.measures), limit=limit)
    if draft.view.measure == old:
        draft.put("model", 0, view=replace(draft.view, measure=new))
    if any(target.measure == old for target in draft.view.targets):
        targets = tuple(replace(each, measure=new) if each.measure == old else each for each in draft.view.targets)
        draft.put("model", 0, view=replace(draft.view, targets=targets))


def drop_measures(draft: Draft, gone: Collection[str]) -> None:
    """For measures of the current model whose subjects were deleted. What is left with none turns to availability."""
    for row, study in enumerate(draft.rows("studies")):
        limit = None if study.limit and study.limit.measure in gone else study.limit
        kept = tuple(measure for measure in study.measures if measure not in gone)
        if (kept, limit) != (study.measures, study.limit) and any(_is_ours(draft, case) for case in study.cases):
            draft.put("studies", row, measures=kept or ("availability",), limit=limit)
            draft.notes.append(f"The study {quoted(study.name)} no longer measures what was deleted.")
    if draft.view.measure in gone:
        draft.put("model", 0, view=replace(draft.view, measure="availability"))
    if (targets := tuple(each for each in draft.view.targets if each.measure not in gone)) != draft.view.targets:
        draft.put("model", 0, view=replace(draft.view, targets=targets))
        draft.notes.append("A target for what was deleted is removed too.")
