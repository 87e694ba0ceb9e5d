"""How a state diagram is edited."""

from sojourn.model.states import StateModel
from sojourn_app.editing.draft import Instead
from sojourn_app.editing.kind import KindEditing
from sojourn_app.kinds.states import columns, layout, timers

KIND = KindEditing(
    title="state diagram",
    summary="Draw the states of a plant and type its rates.",
    icon="graph-outline",
    manual_page="window.md",
    blank=StateModel.blank(),
    settings=columns.SETTINGS,
    tables=(columns.STATES, columns.TRANSITIONS, timers.TIMERS, columns.MONEY),
    remedies={
        "timer-never-ends": Instead("Let it run on through stoppages", timers.run_through_stoppages),
        "calendar-reading": Instead("Read timers by age", lambda draft: draft.put("model", 0, timer_reading="age")),
    },
    with_layout=layout.with_positions,
    without_layout=layout.without_positions,
)
