"""The column of headline figures."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QScrollArea

from sojourn_app import theme
from sojourn_app.presentation.cards import Card
from sojourn_app.widgets import column, holder, row


class CardView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.title = theme.label(faint=True)
        self.value = theme.label(scale=1.35, bold=True)
        self.interval = theme.label(scale=0.9, faint=True)
        self.range = theme.label(wrap=True)
        self.range.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for label in (self.value, self.range):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        figures = row(self.value, self.interval, self.range, gap=4)
        figures.setStretch(2, 1)
        layout = column(None, self.title, figures, None)
        layout.setContentsMargins(10, 0, 10, 0)
        self.setLayout(layout)

    def show_card(self, card: Card) -> None:
        self.title.setText(card.title)
        self.value.setText(card.value)
        self.interval.setText(f"{card.interval} {card.unit}".strip())
        self.interval.setVisible(bool(self.interval.text()))
        self.range.setText(card.range)
        self.setToolTip(theme.tip(card.tip))
        self.setAccessibleName(f"{card.title}: {card.figure} {card.range}")


class CardColumn(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.views: list[CardView] = []
        self._column = column(gap=2)
        self.setWidget(holder(self._column))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Mean time to first failure (MTTF)") + 86)

    def show_cards(self, cards: Sequence[Card]) -> None:
        while len(self.views) < len(cards):
            self.views.append(CardView())
            self._column.addWidget(self.views[-1])
        for index, view in enumerate(self.views):
            view.setVisible(index < len(cards))
            if index < len(cards):
                view.show_card(cards[index])
