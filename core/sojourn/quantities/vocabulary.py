"""The words that units are made of, in lower case. The parsers hold no word of a unit themselves."""

import re
import unicodedata
from collections.abc import Iterable

from sojourn.model.units import TimeUnit


def without_accents(text: str) -> str:
    """As exports often write them: "duree" for "durée"."""
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))


def spellings(words: str) -> tuple[str, ...]:
    """The words of a text, each with and without its accents."""
    return tuple(dict.fromkeys(each for word in words.split() for each in (word, without_accents(word))))


_TIME_WORDS: dict[str, dict[TimeUnit, str]] = {
    "English": {
        "second": "s sec secs second seconds",
        "minute": "min mins minute minutes",
        "hour": "h hr hrs hour hours",
        "day": "d day days",
        "week": "wk wks week weeks",
        "month": "mo mth mths month months",
        "year": "y yr yrs year years annum",
    },
    "German": {
        "second": "sek sekunde sekunden",
        "minute": "minuten",
        "hour": "stunde stunden betriebsstunden",
        "day": "tage tagen",
        "week": "woche wochen",
        "month": "monat monate monaten",
        "year": "jahr jahre jahren",
    },
    "French": {
        "second": "seconde secondes",
        "hour": "heure heures",
        "day": "jour jours",
        "week": "semaine semaines",
        "month": "mois",
        "year": "ans année années",
    },
    "Spanish and Portuguese": {
        "second": "segundos",
        "minute": "minuto minutos",
        "hour": "hora horas hs",
        "day": "días",
        "week": "semana semanas",
        "month": "mês meses",
        "year": "año años",
    },
}
UNIT_WORDS: dict[str, TimeUnit] = {
    word: unit for language in _TIME_WORDS.values() for unit, words in language.items() for word in spellings(words)
}
# These are also everyday words of headings: a tag, a diameter, a standard deviation. They are units only after a
# number, after "per", or alone in brackets. "j" is none, as it is a day in French and a year in German.
TWO_FACED_WORDS: dict[str, TimeUnit] = {
    "std": "hour",
    "mn": "minute",
    "seg": "second",
    "segundo": "second",
    "tag": "day",
    "día": "day",
    "dia": "day",
    "a": "year",
    "an": "year",
}
ALL_UNIT_WORDS = UNIT_WORDS | TWO_FACED_WORDS

MULTIPLIERS = {
    **dict.fromkeys(spellings("thousand thousands tausend tsd mille milliers milhares"), 1e3),
    **dict.fromkeys(spellings("million millions millionen mio millón millones milhão milhões"), 1e6),
    **dict.fromkeys(spellings("billion billions milliarde milliarden mrd milliard milliards bilhão bilhões"), 1e9),
}
PER_WORDS = ("per", "pro", "je", "par", "por")
WITHIN_WORDS = ("in", "en", "em")  # "1 in 10 years" is a rate, but "MTBF in years" is a time
OF_WORDS = ("of ", "de ", "d'")  # as in "millions of hours"
AND_WORDS = ("and", "und", "et", "y", "e")  # between the parts of a duration
# These may stand before "per".
COUNTED_WORDS = spellings(
    "f failure failures repair repairs times events occ ausfall ausfälle ausfaelle störungen mal panne pannes "
    "défaillance défaillances fois falla fallas fallo fallos averías veces falha falhas vezes"
)
# These may stand before a unit of time, and do not change it.
TIME_QUALIFIERS = spellings("operating running run service calendar op")
# These may stand beside a unit in a heading, and do not change it.
IDLE_WORDS = spellings("of de x no each unit item component event outage λ μ lambda mu mtbf mttf mttr hh mm ss dd")

# Rates with a name of their own: once in so many of a unit of time.
NAMED_RATES: dict[str, tuple[float, TimeUnit]] = {
    "fit": (1e9, "hour"),
    "fits": (1e9, "hour"),
    "fpmh": (1e6, "hour"),
    **dict.fromkeys(("p.a.", "p.a", "1/a", "fpy"), (1, "year")),
    **dict.fromkeys(spellings("annual annually yearly jährlich jährliche annuel annuelle anual"), (1, "year")),
}

# The parts of a range, as headings name them. "min" may be minutes, so it is not here.
LOW_WORDS = spellings("low lower lowest minimum untere unterer unten bas basse inférieur inférieure inferior mínimo")
HIGH_WORDS = spellings(
    "high upper highest max maximum obere oberer oben haut haute supérieur supérieure superior máximo máx"
)
MIDDLE_WORDS = (
    *spellings("mean nominal typical best likeliest mid avg average mittel mittelwert moyen moyenne media medio média"),
    "most likely",
)


def any_of(words: Iterable[str]) -> str:
    """A pattern that matches one of the words, trying the longest first."""
    return f"(?:{'|'.join(map(re.escape, sorted(words, key=len, reverse=True)))})"
