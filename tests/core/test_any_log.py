"""One known log, written in any layout, language and unit, is read right or asked about."""

import csv
import random
from collections import Counter
from datetime import datetime, timedelta

import sojourn
from sojourn.errors import AmbiguityError
from tests.builders import close

LOG = [
    ("P-101", datetime(2025, 1, 13, 22), 6, True),
    ("P-101", datetime(2025, 3, 20, 8, 30), 1.5, True),
    ("P-101", datetime(2025, 4, 14, 6), 12, False),
    ("P-101", datetime(2025, 6, 17, 12), 30, True),
    ("K-7", datetime(2025, 3, 20, 9), 0.75, True),
    ("K-7", datetime(2025, 9, 25, 6, 15), 18, True),
]
EXPECTED = {"P-101": (3, 8760 - 49.5, 37.5), "K-7": (2, 8760 - 18.75, 18.75)}

ROLES = ("tag", "start", "end", "length", "date", "clock", "order", "text", "cost", "due", "type", "kinds", "units")
LANGUAGES = [
    "Equipment|Asset No;Start|Failed|Malfunction start;End|Restored|Actual finish;Duration|Downtime;date;time;"
    "Work order|Notification;Description;Cost;Planned start;Type|Work type;Corrective|Preventive;minutes|hours|days",
    "Anlage|Maschine;Beginn|Störungsbeginn|von;Ende|Störungsende|bis;Dauer|Ausfallzeit;Datum;Uhrzeit;Auftrag|Meldung;"
    "Kurztext;Kosten;Eckstarttermin;Art;ungeplant|geplant;Minuten|Stunden|Tage",
    "Équipement|Matériel;Début|Début panne;Fin|Remise en service;Durée|Temps d'arrêt;date;heure;N° OT;Libellé;Coût;"
    "Début prévu;Nature;Curatif|Préventif;minutes|heures|jours",
    "Equipo|Máquina;Inicio|Inicio de avería;Fin|Término;Duración|Tiempo de parada;fecha;hora;Orden|Aviso;Descripción;"
    "Costo;Inicio previsto;Tipo;Correctivo|Preventivo;minutos|horas|días",
    "Equipamento|Ativo;Início|Início da falha;Fim|Término;Duração|Tempo parado;data;hora;Ordem|OS;Descrição;Custo;"
    "Início planejado;Tipo;Corretiva|Preventiva;minutos|horas|dias",
]


def written(chance):
    """The columns of the log, by heading, and its separator."""
    words = {role: each.split("|") for role, each in zip(ROLES, chance.choice(LANGUAGES).split(";"), strict=True)}
    heading = {role: chance.choice(each) for role, each in words.items()}
    day, separator = chance.choice(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y"]), chance.choice(",;\t")
    tags, starts, hours, are_failures = zip(*LOG, strict=True)
    is_grouped, is_split = chance.random() < 0.3, chance.random() < 0.5
    shown = [tag if not (is_grouped and at and tags[at - 1] == tag) else "" for at, tag in enumerate(tags)]
    columns = {heading["tag"]: shown, heading["type"]: [words["kinds"][not each] for each in are_failures]}
    moments = {"start": starts, "end": [at + timedelta(hours=each) for at, each in zip(starts, hours, strict=True)]}
    parts = chance.choice([["end"], ["length"], ["end", "length"]])
    for side in ("start", "end") if "end" in parts else ("start",):
        if is_split:
            columns[f"{heading[side]} {heading['date']}"] = [f"{at:{day}}" for at in moments[side]]
            columns[f"{heading[side]} {heading['clock']}"] = [f"{at:%H:%M}" for at in moments[side]]
        else:
            columns[heading[side]] = [f"{at:{day} %H:%M}" for at in moments[side]]
    if "length" in parts:
        unit, factor = chance.choice(list(zip(words["units"], (60, 1, 1 / 24), strict=True)))
        numbers = [f"{each * factor:.7g}".replace(".", "," if separator == ";" else ".") for each in hours]
        suffix, cells = chance.choice(
            [
                (f" ({unit})", numbers),
                (f" [{unit}]", numbers),
                ("", numbers),
                ("", [f"{each} {unit}" for each in numbers]),
                ("", [f"{int(each)}:{round(each % 1 * 60):02}" for each in hours]),
                ("", [f"{int(each)}h{round(each % 1 * 60):02}" for each in hours]),
            ]
        )
        columns[heading["length"] + suffix] = cells
    extras = {
        "order": [str(4001 + 7 * at) for at in range(len(LOG))],
        "text": [f"{word} {at}" for at, word in enumerate("abcdef")],
        "cost": [str(chance.randrange(50, 900)) for _ in LOG],
        "due": [f"{at + timedelta(days=2):{day}}" for at in starts],
    }
    columns |= {heading[role]: cells for role, cells in extras.items() if chance.random() < 0.5}
    style = chance.choice([str, str.upper, lambda text: text.replace(" ", "_")])
    return {style(header): columns[header] for header in chance.sample(list(columns), len(columns))}, separator


def test_a_known_log_is_read_right_or_asked_about(tmp_path):
    questions, path, trials = Counter(), tmp_path / "log.csv", 400
    for seed in range(trials):
        columns, separator = written(random.Random(seed))
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=separator).writerows([columns, *zip(*columns.values(), strict=True)])
        try:
            found = sojourn.fit(path, since="2025-01-01", until="2026-01-01")
        except AmbiguityError as question:
            questions[question.setting] += 1
            continue
        figures = {each.name: (each.failures, close(each.up_time), close(each.down_time)) for each in found.groups}
        assert figures == EXPECTED, (seed, list(columns))
    # Only a bare number, with no unit and no end to check it by, is truly unclear.
    assert set(questions) == {"time_unit"} and questions["time_unit"] < trials / 10
