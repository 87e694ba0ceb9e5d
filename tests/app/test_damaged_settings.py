"""Settings that a crash, an editor or another version has damaged."""

import pytest
from PySide6.QtCore import QByteArray, QSettings

from sojourn_app.intake import memory
from sojourn_app.window.export_dialog import ExportDialog
from sojourn_app.window.files import recent_files
from sojourn_app.window.main_window import MainWindow
from tests.builders import case


@pytest.mark.parametrize("junk", [QByteArray(b"\xff\x00junk"), [5, "", None]], ids=["bytes", "list"])
def test_the_window_opens_whatever_the_settings_hold(user, junk):
    user.open(case("butter-oil"))
    user.window.close()  # which stores all that a window remembers
    settings = QSettings()
    for key in {*settings.allKeys(), "recent", "theme", "folder", "answers", "dpi", "csv", "export/png"}:
        settings.setValue(key, junk)
    window = MainWindow()
    assert recent_files() == [] and memory.recall("log", ["Tag"]) == {}
    assert ExportDialog(window, ["png"]).dpi.currentData() > 0
    window.close()
    window.deleteLater()
