"""Keeps studies and views pointing at what has been renamed."""

from msgspec.structs import replace

from sojourn_app.editing.draft import Draft


def rename_parameter(draft: Draft, old: str, new: str) -> None:
    for row, study in enumerate(draft.rows("studies")):
        vary = tuple(replace(a, parameters=tuple(new if n == old else n for n in a.parameters)) for a in study.vary)
        cases = tuple(
            replace(c, changes=tuple(replace(x, parameter=new) if x.parameter == old else x for x in c.changes))
            for c in study.cases
        )
        draft.put("studies", row, vary=vary, cases=cases)


def rename_model(draft: Draft, old: str, new: str) -> None:
    for row, study in enumerate(draft.rows("studies")):
        draft.put("studies", row, cases=tuple(replace(c, model=new) if c.model == old else c for c in study.cases))


def rename_measure(draft: Draft, old: str, new: str) -> None:
    """For a measure of the current model, such as P(set), whose subject has a new name."""
    model, is_first = draft.model.name, draft.model_index == 0
    for row, study in enumerate(draft.rows("studies")):
        if any(case.model == model or (case.model is None and is_first) for case in study.cases):
            limit = replace(study.limit, measure=new) if study.limit and study.limit.measure == old else study.limit
            draft.put("studies", row, measures=tuple(new if m == old else m for m in study.measures), limit=limit)
    if draft.view.measure == old:
        draft.put("model", 0, view=replace(draft.view, measure=new))
