"""Controls with a mark that the Fusion style lacks: in the dark theme it hides a box's edge and which tab is open."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QRadioButton, QStyle, QStyleOptionButton, QTabBar, QTabWidget

from sojourn_app import theme


def _outline(button: QCheckBox | QRadioButton, part: QStyle.SubElement, roundness: float) -> None:
    option = QStyleOptionButton()
    option.initFrom(button)
    area = QRectF(button.style().subElementRect(part, option, button)).adjusted(0.5, 0.5, -0.5, -0.5)
    painter = QPainter(button)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(theme.current().faint if button.isEnabled() else theme.current().line))
    painter.drawRoundedRect(area, roundness, roundness, Qt.SizeMode.RelativeSize)


class Check(QCheckBox):
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _outline(self, QStyle.SubElement.SE_CheckBoxIndicator, 10)


class Radio(QRadioButton):
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _outline(self, QStyle.SubElement.SE_RadioButtonIndicator, 100)


class TabBar(QTabBar):
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        tab = self.tabRect(self.currentIndex())
        QPainter(self).fillRect(tab.left() + 1, tab.top(), tab.width() - 2, 2, QColor(theme.current().accent))


class Tabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setTabBar(TabBar())
        self.setDocumentMode(True)
