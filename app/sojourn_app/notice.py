"""A strip that tells the user something without stopping them."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QLabel, QPushButton

from sojourn_app import theme
from sojourn_app.widgets import row

Tone = Literal["note", "warning", "error"]

ICONS = {"note": "information-outline", "warning": "alert-outline", "error": "alert-circle"}
_MOST_OFFERS = 4


def tone_colour(tone: Tone) -> str:
    colours = theme.current()
    return {"note": colours.accent, "warning": colours.warning, "error": colours.error}[tone]


class Notice(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._tone: Tone = "note"
        self._theme = theme.current()
        self._icon = QLabel()
        self._text = theme.label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = [QPushButton(autoDefault=False) for _ in range(_MOST_OFFERS)]
        self.button = self.buttons[0]
        self._offers: list[Callable[[], object]] = []
        for index, button in enumerate(self.buttons):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing goes on where it was
            button.clicked.connect(lambda _=False, index=index: self._offers[index]())
        layout = row(self._icon, self._text, *self.buttons, margin=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setAutoFillBackground(True)
        self.hide()

    @property
    def text(self) -> str:
        return self._text.text()

    def say(self, text: str, tone: Tone = "note") -> None:
        """Empty text hides the strip."""
        self._tone = tone
        self._text.setText(text)
        self.withdraw_offers()
        self.setVisible(bool(text))
        if text:
            self._colour()

    def offer(self, label: str, run: Callable[[], object]) -> None:
        """A further button beside what was last said."""
        if len(self._offers) < _MOST_OFFERS:
            self.buttons[len(self._offers)].setText(label)
            self.buttons[len(self._offers)].show()
            self._offers.append(run)

    def withdraw_offers(self) -> None:
        self._offers = []
        for button in self.buttons:
            button.hide()

    def _colour(self) -> None:
        self._theme, colour = theme.current(), tone_colour(self._tone)
        self._icon.setPixmap(theme.icon(ICONS[self._tone], colour).pixmap(16, 16))
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Window, theme.blend(self._theme.paper, colour, 0.14))
        self.setPalette(palette)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._theme is not theme.current():
            self._colour()
