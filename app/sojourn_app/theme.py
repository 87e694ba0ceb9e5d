"""Colours, icons and plain-text helpers for everything drawn with Qt."""

import html
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    stripe: str
    line: str
    ink: str
    faint: str
    accent: str
    selection: str
    error: str
    warning: str
    series: tuple[str, ...]
    statuses: dict[str, tuple[str, str]]  # fill and outline


LIGHT = Theme(
    window="#f1f3f6",
    paper="#ffffff",
    stripe="#f7f9fb",
    line="#d3d8df",
    ink="#1c2430",
    faint="#5d6877",
    accent="#1f66c1",
    selection="#d3e4fa",
    error="#b3261e",
    warning="#8a5a00",
    series=("#1f66c1", "#c2570c", "#1b8554", "#8e44ad", "#b3261e", "#0e7c86", "#7a6a00", "#5d6877"),
    statuses={
        "up": ("#e0f4e6", "#1b8554"),
        "reduced": ("#fff2cf", "#a87400"),
        "down": ("#e9ecf1", "#5d6877"),
        "failed": ("#fde5e2", "#b3261e"),
    },
)
DARK = Theme(
    window="#23272e",
    paper="#191c21",
    stripe="#1e2228",
    line="#3d444f",
    ink="#e6e9ee",
    faint="#a0aab8",
    accent="#6aa9f7",
    selection="#28466e",
    error="#ff8a80",
    warning="#f0c05a",
    series=("#6aa9f7", "#f59e5b", "#5fd39a", "#c792ea", "#ff8a80", "#4fd1dc", "#e0d060", "#a0aab8"),
    statuses={
        "up": ("#173a29", "#5fd39a"),
        "reduced": ("#40340f", "#f0c05a"),
        "down": ("#2d333c", "#a0aab8"),
        "failed": ("#46201e", "#ff8a80"),
    },
)


def current() -> Theme:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply(choice: str) -> None:
    """Gives the application the "light" or "dark" theme, or the "system" one."""
    system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if choice == "dark" or (choice == "system" and system_dark) else LIGHT
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    role = QPalette.ColorRole
    inked = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    colours = dict.fromkeys(inked, theme.ink) | {
        role.Base: theme.paper,
        role.ToolTipBase: theme.paper,
        role.AlternateBase: theme.stripe,
        role.Highlight: theme.selection,
        role.Accent: theme.accent,
        role.Link: theme.accent,
        role.PlaceholderText: theme.faint,
        role.Mid: theme.line,
    }
    for each, colour in colours.items():
        palette.setColor(each, QColor(colour))
    for each in inked:
        palette.setColor(QPalette.ColorGroup.Disabled, each, blend(theme.window, theme.ink, 0.42))
    QApplication.setPalette(palette)


def blend(start: str, end: str, share: float) -> QColor:
    a, b = QColor(start), QColor(end)
    pairs = ((a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue()))
    red, green, blue = (round(x + (y - x) * share) for x, y in pairs)
    return QColor(red, green, blue)


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon, in the theme's ink by default."""
    import qtawesome  # slow to import, and reports need no icons

    result: QIcon = qtawesome.icon(f"mdi6.{name}", color=colour or current().ink)
    return result


def font(scale: float = 1.0, *, bold: bool = False) -> QFont:
    result = QFont(QApplication.font())
    result.setPointSizeF(result.pointSizeF() * scale)
    result.setBold(bold)
    return result


def label(text: str = "", scale: float = 1.0, *, bold: bool = False, faint: bool = False, wrap: bool = False) -> QLabel:
    """A label that never reads its text as HTML."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setFont(font(scale, bold=bold))
    result.setWordWrap(wrap)
    if faint:
        result.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return result


@lru_cache(maxsize=256)
def tip(text: str) -> str:
    """Text for a tooltip, which always guesses at HTML."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>" if text else ""


def caption(text: str) -> str:
    """Text for a menu or button, where & would mark a shortcut."""
    return text.replace("&", "&&")
