"""Which fonts and third-party code ship, and what the notices say of them."""

import re
import shutil
import subprocess
import sys
from importlib import metadata, util
from pathlib import Path

import pytest

from sojourn_packaging import copyrights, icon_fonts, qt_components
from sojourn_packaging.qt_components import Component
from sojourn_packaging.workshop import ROOT, Failure

QTAWESOME = Path(util.find_spec("qtawesome").origin).parent
COPYRIGHT = """\
Files: src/a/*
       src/b.c
Copyright: 2001 Ann
           2002 Bob
License: Short

Files: src/a/c.h
Copyright: 2003 Cy
License: Short

License: Short
 Use it.
 .
 No warranty.
"""
DRAW = """
import qtawesome
from PySide6.QtWidgets import QApplication
application = QApplication(["test", "-platform", "offscreen"])
image = qtawesome.icon("mdi6.square", color="red").pixmap(32).toImage()
print(qtawesome.__file__, image.pixelColor(16, 16).name(), sep="\\n")
"""


def test_the_product_names_only_the_icon_font_that_ships():
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "app").rglob("*.py"))
    named = {prefix for prefix in icon_fonts.bundled(QTAWESOME) if re.search(rf"[\"']{prefix}\.", source)}
    assert named == {icon_fonts.PREFIX}


def test_qtawesome_draws_with_its_one_remaining_font(tmp_path):
    package = shutil.copytree(QTAWESOME, tmp_path / "qtawesome")
    icon_fonts.prune(package)
    assert sorted(path.suffix for path in (package / "fonts").iterdir()) == [".json", ".ttf"]
    module, colour = subprocess.check_output([sys.executable, "-c", DRAW], cwd=tmp_path, text=True).splitlines()
    assert Path(module).parent.samefile(package)
    assert colour == "#ff0000"


def test_a_component_gets_its_holders_and_its_licence_text():
    component = Component("A", "*", "MIT", package="liba", files="src/a/", texts=["Short"])
    sections = qt_components.describe([component], {"liba": COPYRIGHT})
    assert re.findall("Copyright (.*)", sections["Third-party code inside Qt"]) == ["2001 Ann", "2002 Bob", "2003 Cy"]
    assert sections["Short, from Debian's liba"] == "Use it.\n\nNo warranty."


def test_a_notice_that_debian_lacks_stops_the_build():
    with pytest.raises(Failure, match="src/z"):
        copyrights.holders(COPYRIGHT, "src/z")
    with pytest.raises(Failure, match="Long"):
        copyrights.licence(COPYRIGHT, "Long")


def test_components_follow_the_libraries_that_ship():
    components = qt_components.listed(metadata.version("PySide6-Essentials"))
    windows, linux = (
        {each.name for each in qt_components.shipped(components, [Path("PySide6", name) for name in names])}
        for names in (["Qt6Core.dll"], ["libQt6Core.so.6", "libicuuc.so.73"])
    )
    assert (windows - linux, linux - windows) == ({"zlib"}, {"forkfd", "ICU"})
    assert "TinyCBOR" in windows
    assert "HarfBuzz" not in windows


def test_another_qt_stops_the_build_until_the_table_is_reviewed():
    with pytest.raises(Failure, match="up to date"):
        qt_components.listed("6.120.0")
