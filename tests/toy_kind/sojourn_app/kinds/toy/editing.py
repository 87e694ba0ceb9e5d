"""How a toy model is edited."""

from sojourn.model.toy import Part, ToyModel

from sojourn.model.formula import unused
from sojourn_app.editing.columns import settings_grid
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Grid
from sojourn_app.editing.kind import KindEditing


def _add(draft):
    return draft.append("parts", Part(unused("part", draft.names("parts"))))


def _rename(draft, row, text):
    draft.put("parts", row, name=draft.new_name("parts", row, text))


_PART = FieldColumns("parts", Part)
PARTS = Grid(
    "parts",
    "part",
    [name_column(_rename), _PART.quantity("failure_rate"), _PART.quantity("repair_time")],
    _add,
    lambda draft, rows: draft.remove("parts", rows),
)

KIND = KindEditing(
    title="toy model",
    summary="Parts in series.",
    icon="toy-brick-outline",
    manual_page="window.md",
    blank=ToyModel.blank(),
    settings=settings_grid(),
    tables=(PARTS,),
)
