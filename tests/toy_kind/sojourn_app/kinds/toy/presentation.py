"""How the results of a toy model are shown."""

from sojourn_app.presentation import tabs
from sojourn_app.presentation.cards import cards
from sojourn_app.presentation.kind import KindPresentation
from sojourn_app.presentation.method import method
from sojourn_app.presentation.tabs import Tab

KIND = KindPresentation(
    tabs=(tabs.OVER_TIME, tabs.UNCERTAINTY, Tab("Method", {"Solver": method})),
    cards=cards,
    bounds=("tight",),
)
