"""What sheets call their columns beyond the fields' own headings, in English and in four other languages.

All are in lower case, with no accents and no small words such as "de".
"""

from sojourn.quantities.vocabulary import spellings

SMALL_WORDS = frozenset(spellings("de du des d l la le les der das del da do dos à"))

# By the heading that a field declares: what else says the same.
_SYNONYMS = {
    "name": "nom, nombre, nome",
    "equipment": "equip, equipment name, machine, machine name, device, component name, equipment type, "
    "component type, anlage, aggregat, komponente, bauteil, betriebsmittel, maschine, ausrustung, equipement, "
    "composant, materiel, equipo, componente, activo, maquina, equipamento, ativo",
    "tag": "equip no, equip id, equip number, uid, gen uid, kks, kennzeichen, repere, etiqueta, codigo",
    "description": "bezeichnung, beschreibung, benennung, designation, libelle, descripcion, descricao",
    "qty": "no off, anzahl, stuck, stuckzahl, menge, quantite, qte, nombre installe, cantidad, "
    "unidades, quantidade, qtd",
    "required": "benotigt, erforderlich, notwendig, requis, necessaire, necessaires, nombre requis, requeridos, "
    "necesarios, necessarios",
    "redundancy": "redundanz, redondance, redundancia, konfiguration, configuracion, configuracao, sparing",
    "failure rate": "fail rate, failure frequency, failure freq, frequency of failure, failure rate λ, λ failure rate, "
    "mean failure rate, average failure rate, ausfallrate, fehlerrate, ausfallhaufigkeit, taux defaillance, "
    "taux panne, taux pannes, tasa fallos, tasa fallas, tasa fallo, tasa falla, taxa falha, taxa falhas, fpmh",
    "failures": "ausfalle, ausfaelle, storungen, pannes, defaillances, fallos, fallas, averias, falhas",
    "mtbf": "mean time between failure, mittlere betriebsdauer, mittlerer ausfallabstand, temps moyen entre pannes, "
    "temps moyen bon fonctionnement, tiempo medio entre fallos, tiempo medio entre fallas, tempo medio entre falhas, "
    "tmef",
    "mttr": "mrt, active rep, active repair, active repair time, active rep time, time to repair, "
    "mean repair, "
    "restoration time, mean time to restore, reparaturzeit, reparaturdauer, mittlere reparaturzeit, "
    "instandsetzungszeit, temps reparation, duree reparation, temps moyen reparation, tiempo reparacion, "
    "tiempo medio reparacion, tempo reparo, tempo medio reparo, tempo medio para reparo, tempo reparacao, tmpr",
    "repair rate": "reparaturrate, taux reparation, tasa reparacion, taxa reparo",
    "failure mode": "mode, failure modes, failure cause, cause, fault, ausfallart, fehlerart, ausfallursache, "
    "mode defaillance, modo fallo, modo falla, modo falha",
    "unit": "uom, unit of measure, einheit, unite, unidad, unidade",
    "parent": "parent block, part of, belongs to, ubergeordnet, padre, pai",
    "train": "string, strang, tren, trem",
    "life distribution": "life, failure distribution, distribution, lebensdauerverteilung",
    "life shape": "shape, weibull shape, weibull beta, weibull β, shape parameter, formparameter",
    "life scale": "scale, eta, η, weibull scale, weibull eta, weibull η, scale parameter, characteristic life",
}
SAME_AS = {other: heading for heading, others in _SYNONYMS.items() for other in others.split(", ")}
# Headings of counts put these together freely, as in "Qtd instalada" and "Anzahl benötigt".
_COUNTING = {
    "qty": "anzahl stuck stuckzahl menge quantite qte nombre nb cantidad cant unidades unites quantidade qtd qtde",
    "installed": "installiert installierte vorhanden installe installes installee installees instalada instaladas "
    "instalado instalados",
    "required": "benotigt benotigte erforderlich erforderliche notwendig requis requise requises necessaire "
    "necessaires requerida requeridas requeridos necesaria necesarias necesarios necessaria necessarias necessarios",
}
COUNTING_WORDS = {word: english for english, others in _COUNTING.items() for word in others.split()}

# A column with one of these in its heading may hold a figure, though the rest of the heading is not understood.
FAILURE_SIGNS = ("mtbf", "mttf", "mttff", "mtbur", "failure rate", "λ", "lambda", "outage rate", "ausfallrate", "afr")
REPAIR_SIGNS = ("mttr", "mdt", "repair time", "repair rate")
DELAY_SIGNS = (
    "mldt",
    "delay",
    "logistic",
    "logistics",
    "waiting",
    "mobilisation",
    "mobilization",
    "lead time",
    *spellings("wartezeit lieferzeit attente délai espera demora"),
)
SPARE_SIGNS = (
    "redundant",
    "redundancy",
    "spares",
    "spare",
    "spared",
    "standby",
    "backup",
    "reserve",
    *spellings("réserve secours reserva respaldo"),
)
COUNT_SIGNS = (
    "no off",
    "nr",
    "number",
    "no of",
    "count",
    "qty",
    "quantity",
    "population",
    "pcs",
    "pieces",
    *_COUNTING["qty"].split(),
)
# These change a plant's results, but no column takes them. By each, where it belongs.
SIGNS_FOR_ELSEWHERE = {
    **dict.fromkeys(("impact", "derate", "derating", "production loss"), "Give what is left as the Bypass."),
    **dict.fromkeys(("duty cycle", "utilisation", "utilization", "multiplier"), "Work it into the failure figure."),
    "weibull": "Give the distribution as its Life shape and Life scale.",
    **dict.fromkeys(("pm", "overhaul", "maintenance interval", "service interval"), "Give it in a table of tasks."),
}
# Unless it also has one of these.
OTHER_MATTERS = frozenset(
    spellings(
        "sd std stdev dev deviation variance cost costs source ref reference note notes comment basis date n "
        "failed failures serial part"
    )
)
LABOUR = r"man.?h(ou)?rs?|labou?r|mannstunden"  # these add up over a crew, so they are no repair time
# Where no heading is understood, those with one of these are offered first.
FIGURE_WORDS = frozenset(spellings("rate time life duration frequency failures repair outage uptime downtime"))
STATUS_HEADINGS = frozenset(
    {
        "in service",
        "in use",
        "in scope",
        *spellings("status critical active include included exclude aktiv statut estado ativo"),
    }
)
SUM_NAMES = frozenset(
    {"grand total", "total system", "system total", "all together", "all equipment"}
    | set(spellings("total totals subtotal sum average all summe gesamt insgesamt somme suma soma"))
)
FOOTNOTE_WORDS = spellings("note notes nb source sources hinweis anmerkung quelle remarque nota notas fuente fonte")
ALL_MODES = frozenset({"all modes", "all failure modes", "all", "total", "alle", "tous", "todos"})


def is_sum(name: str) -> bool:
    """Whether a row's name says that it adds up the others."""
    return name.casefold().strip(":* ") in SUM_NAMES
