"""The manual, which is the text of docs/."""

import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument, QTextLength, QTextTable
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget

from sojourn.errors import quoted
from sojourn_app import theme
from sojourn_app.widgets import action, column, row
from sojourn_resources import MANUAL

_PICTURE_WIDTH = 720


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Sojourn manual")
        index = (MANUAL / "README.md").read_text(encoding="utf-8")
        self.pages = {"README.md": "Contents"} | {f: t for t, f in re.findall(r"\[([^]]+)\]\(([\w-]+\.md)\)", index)}
        self.topics = QListWidget()
        self.topics.setAccessibleName("Topics")
        self.topics.addItems(list(self.pages.values()))
        self.search = QLineEdit(placeholderText="Find, with Enter for the next")
        self.search.setAccessibleName("Find in the manual")
        for each in (self.topics, self.search):
            each.setFixedWidth(32 * self.fontMetrics().averageCharWidth())
        self.outcome = theme.label(wrap=True)
        self.outcome.setFixedWidth(self.search.width())
        self.outcome.hide()
        self.search.textChanged.connect(self.outcome.hide)
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName("Page")
        self.setLayout(row(column(self.search, self.outcome, self.topics, gap=6), self.text, margin=8))
        self.addActions(
            [action(self, "Close", self.close, "Esc"), action(self, "Find", self.search.setFocus, "Ctrl+F")]
        )
        self.topics.currentRowChanged.connect(lambda at: self._show(list(self.pages)[at]))
        self.text.anchorClicked.connect(self._follow)
        self.search.returnPressed.connect(self._find)
        self.topics.setCurrentRow(0)
        self.resize(1060, 680)

    def open_page(self, file: str) -> None:
        self.topics.setCurrentRow(list(self.pages).index(file))
        self.show()
        self.raise_()
        self.activateWindow()

    def _show(self, file: str) -> None:
        source, document = (MANUAL / file).read_text(encoding="utf-8"), self.text.document()
        document.setDocumentMargin(14)
        document.setMarkdown(source)
        for name in re.findall(r"!\[[^]]*\]\(([^)]+)\)", source):
            image, ratio = QImage(str(MANUAL / name)), self.devicePixelRatioF()
            width = round(min(image.width(), _PICTURE_WIDTH) * ratio)
            image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        self._space_out(document)
        self.text.moveCursor(QTextCursor.MoveOperation.Start)

    def _space_out(self, document: QTextDocument) -> None:
        """Qt sets Markdown tight, and never wraps its code."""
        block = document.begin()
        while block.isValid():
            style = block.blockFormat()
            style.setTopMargin(16 if style.headingLevel() > 1 else style.topMargin())
            style.setNonBreakableLines(False)
            QTextCursor(block).setBlockFormat(style)
            block = block.next()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setBorderBrush(theme.blend(theme.current().paper, theme.current().faint, 0.4))
                look.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
                table.setFormat(look)
        document.markContentsDirty(0, document.characterCount())

    def _follow(self, link: QUrl) -> None:
        if not link.isRelative():
            QDesktopServices.openUrl(link)
            return
        if link.path() in self.pages:
            self.open_page(link.path())
        self._go_to_heading(link.fragment())

    def _go_to_heading(self, anchor: str) -> None:
        """Qt gives Markdown's headings no anchors. As on GitHub, that of "Exact, or not?" is "exact-or-not"."""
        block = self.text.document().begin()
        while block.isValid():
            words = block.text().lower().replace(" ", "-")
            if block.blockFormat().headingLevel() and re.sub(r"[^\w-]", "", words) == anchor:
                self.text.moveCursor(QTextCursor.MoveOperation.End)  # coming from below puts the heading at the top
                self.text.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def _find(self) -> None:
        """Onward through the pages, and round to the first. If nothing is found, the page stays as it is."""
        wanted = self.search.text().strip()
        if not wanted or self.text.find(wanted):
            return
        files, at = list(self.pages), self.topics.currentRow()
        for file in [*files[at + 1 :], *files[: at + 1]]:
            page = QTextDocument()
            page.setMarkdown((MANUAL / file).read_text(encoding="utf-8"))
            if not page.find(wanted).isNull():
                self.topics.setCurrentRow(files.index(file))
                self.text.moveCursor(QTextCursor.MoveOperation.Start)
                self.text.find(wanted)
                return
        self.outcome.setText(f"No page of the manual has {quoted(wanted)}. Try one word, or the start of one.")
        self.outcome.show()
