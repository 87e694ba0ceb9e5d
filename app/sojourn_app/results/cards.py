"""The column of headline figures."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QScrollArea

from sojourn_app import theme
from sojourn_app.presentation.cards import Card
from sojourn_app.presentation.uncertainty import BASES
from sojourn_app.widgets import column, holder, row

_SMALL = 0.85  # the size of two ranges, one above the other
_LONG_VALUE, _LONG_VALUE_SCALE = 10, 1.05  # a value with more letters is smaller, to leave room for its ranges
_TALLEST = 5  # lines of text: in a tall pane the cards stay together


class CardView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.title = theme.label(faint=True)
        self.title.setMinimumWidth(1)  # a long one is cut short, and does not widen the column
        self.value = theme.label(scale=1.35, bold=True)
        self.interval = theme.label(scale=0.9, faint=True)
        self.range = theme.label(wrap=True)
        self.range.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.likely = theme.label(scale=_SMALL)
        self.likely.setAlignment(self.range.alignment())
        self._words = [theme.label(scale=_SMALL, faint=True) for _ in range(2)]
        for word, text in zip(self._words, ("likely", "possible"), strict=True):
            word.setText(text)
        self.basis = theme.label(scale=_SMALL, faint=True)
        self._beside_likely = theme.label(scale=_SMALL)  # as wide, so that the two ranges line up
        for label in (self.basis, self._beside_likely):
            label.setFixedWidth(max(map(label.fontMetrics().horizontalAdvance, BASES)) + 2)
        self._value_fonts = self.value.font(), theme.font(_LONG_VALUE_SCALE, bold=True)
        self._fonts = self.range.font(), self.likely.font()
        for label in (self.value, self.range, self.likely):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        ranges = column(
            row(None, self._words[0], self.likely, self._beside_likely, gap=4),
            row(None, self._words[1], self.range, self.basis, gap=4),
        )
        figures = row(self.value, self.interval, ranges, gap=4)
        figures.setStretch(2, 1)
        layout = column(None, self.title, figures, None)
        layout.setContentsMargins(10, 0, 10, 0)
        self.setLayout(layout)
        self.setMaximumHeight(_TALLEST * self.fontMetrics().height())

    def show_card(self, card: Card) -> None:
        self.title.setText(card.title)
        self.value.setText(card.value)
        self.value.setFont(self._value_fonts[len(card.value) > _LONG_VALUE and bool(card.range)])
        self.basis.setText(card.basis)
        self.basis.setToolTip(theme.tip(BASES.get(card.basis, "")))
        self.basis.setVisible(bool(card.basis))
        self._beside_likely.setVisible(bool(card.basis and card.likely))
        self.interval.setText(f"{card.interval} {card.unit}".strip())
        self.interval.setVisible(bool(self.interval.text()))
        self.range.setText(card.range)
        self.likely.setText(card.likely)
        self.range.setFont(self._fonts[card.is_possible_range or "\n" in card.range])
        self.range.setWordWrap(not card.is_possible_range)
        for label in (self.likely, self._words[0]):
            label.setVisible(bool(card.likely))
        self._words[1].setVisible(card.is_possible_range)
        self.setToolTip(theme.tip(card.tip))
        likely = f", likely {card.likely}" if card.likely else ""
        self.setAccessibleName(f"{card.title}: {card.figure} {card.range} {card.basis}{likely}")


class CardColumn(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.views: list[CardView] = []
        self._column = column(None, gap=2)
        self.setWidget(holder(self._column))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Mean time to first failure (MTTF)") + 136)

    def show_cards(self, cards: Sequence[Card]) -> None:
        while len(self.views) < len(cards):
            self.views.append(CardView())
            self._column.insertWidget(len(self.views) - 1, self.views[-1], 1)
        for index, view in enumerate(self.views):
            view.setVisible(index < len(cards))
            if index < len(cards):
                view.show_card(cards[index])
