"""Saves a picture of every view: python -m tests.screenshots FOLDER [light|dark]. QT_SCALE_FACTOR=2 gives 200%."""

import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication

from sojourn_app import theme
from sojourn_app.reports.contents import file_stem
from sojourn_app.window.launch import configure
from sojourn_app.window.main_window import MainWindow
from tests.app import tour


def main(out, colours="light"):
    Path(out).mkdir(parents=True, exist_ok=True)
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        QStandardPaths.setTestModeEnabled(True)
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        configure(application)
        theme.apply(colours)
        window = MainWindow()
        window.resize(tour.ROOM)
        window.show()
        views = (view for leg in tour.LEGS for view in tour.views(leg, window, Path(folder)))
        for number, (name, shown) in enumerate(views, 1):
            shown.grab().save(str(Path(out, f"{number:02}-{file_stem(name)}.png")))
        window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
