"""What column names mean, in the languages of the larger water agencies."""

import re
from collections.abc import Sequence


def _words(words: str) -> re.Pattern[str]:
    """Finds any of these as a word of its own, where digits and underscores also end a word."""
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(words.split())})(?![^\W\d_])", re.IGNORECASE)


def _names(names: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{'|'.join(names.split())})$", re.IGNORECASE)


TIME = _words(
    r"date\w* time\w* \w*datum zeit\w* uhrzeit fecha\w* hora heure data dato tijd tid "
    "day year yr jahr epoch unix yyyymm(?:dd)? tidspunkt aika 年月日時? 日付 日時 日期 时间 時間 날짜 일시 дата"
)
CLOCK = _names(
    "time hhmm hh:mm clock zeit uhrzeit hora heure ora tijd tid hour hr hh stunde uur hrmn obs.?time"
)
ZONE = _words(r"tz timezone time.zone zone zeitzone utc.offset")
UNIVERSAL = re.compile("utc|gmt", re.IGNORECASE)
PERIOD_END = _words(r"end\w* to until bis fin till tot hasta")
OWN_DAY = _words(r"representativ\w*")  # the date that a period from morning to morning counts for
BOOKKEEPING = _words(r"modified\w* updated\w* created\w* generat\w* retrieved exported approved prod maj")

YEAR = _names("years? year.nu yr yyyy yy y jahr ann[ée]e a[ñn]o anno jaar år rok vuosi год 年 년")
MONTH = _names(
    "months? month.nu mon mnth mo mm m monat mois m[eê]s mese maand månad måned miesiąc месяц 月 월"
)
DAY = _names("days? day.nu dy dd da d tag jour d[ií]a giorno dag dzień день 日 일")
DAY_OF_YEAR = _names(r"doy yday jday jd day.?of.?(the.?)?year julian(.?(day|date))? day.?(no|num\w*) ddd")
HOUR = _names("hours? hr hh h stunde heure hora ora uur")
MINUTE = _names("minutes? min mi mn minuto")
SECOND = _names("seconds? sec ss")

# Columns of numbers that are not readings.
LABEL = _words(
    r"id cd no nr number code qcode flags? quality qualifiers? grade status type index record row unnamed "
    r"lat latitude lon longitude qc qn qualit[äéy]t? kvalitet korrigert kontrollert eor symbol[a-z]? 品質\w* 均質\w*"
)
PLACE = _names(
    "site station gauge gage stn param parameter # posto esta[cç][aã]o.?codigo nivel.?consistencia"
)
# Columns that tell the series of a long table apart.
KEY = _names(
    r"(code.)?(station|site|stn|monitoring.?location|location|param|parameter|variable|element|measure|datatype|"
    r"statistic|grandeur.hydro(.elab)?|time.?series)(.?(id|code|cd|no|nr|number|name|reference))? (ts|gauge).?id "
    "posto esta[cç][aã]o(.?codigo)? nivel.?consistencia"
)
VALUE = _names(
    r"values? val wert messwert valeur valor valore waarde verdi värde r[ée]sultat(.obs\w*)? result"
)
RAIN = re.compile(
    r"rain|pr[eé]c[ip]|prcp|niederschl|neerslag|nedb[oø]r|nederb|pluie|lluvia|pioggia|chuva|snow|雨|降水|강수|осадк|^(rr\w?|ppt)$",
    re.IGNORECASE,
)
LEVEL = re.compile(
    r"flow|discharge|level|stage|height|abfluss|durchfluss|wasserstand|d[ée]bit|caudal|^[qhw]$", re.IGNORECASE
)
# A quality flag by which a value is no reading; one that is merely estimated or suspect still is. For Arrow too.
NO_READING = (
    r"(?i)(^|[/#.])(missing|(in|not.)valid[eoa]?|bad|erroneous|rejected|(sensor.)?fail(ed|ure)?|no.?data|do.not.use"
    r"|fehl(t|end|wert)|ungültig|lücke|manquante?|lacune|faltante|ausente|inválido|mancante|ontbre(ekt|kend))"
    r"([ _](data|value))?$"
)
_ONLY_SPELT_RAIN = re.compile(
    "(?<=[bdgt])rain|rain(?=[a-z])(?!fall|gau?ge)|snow(?=[a-z])(?!fall)"
)  # Rainy River

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan ene gen jän",
            "feb fév fev",
            "mar mär mrz mrt maa",
            "apr avr abr",
            "may mai mei mag maj",
            "jun juin giu",
            "jul juil lug",
            "aug aoû aou ago",
            "sep set",
            "oct okt ott out",
            "nov",
            "dec dez déc dic",
        ),
        start=1,
    )
    for name in names.split()
}


def kind_of(name: str) -> str:
    """`rain` or `level`, by the column's name or else its file's. Empty where it says neither, or both."""
    for part in reversed(name.casefold().split(":")):
        is_rain = bool(RAIN.search(_ONLY_SPELT_RAIN.sub("", part)))
        is_level = bool(LEVEL.search(part.replace("height", "") if is_rain else part))  # rain has a height
        if is_rain or is_level:
            return "" if is_rain and is_level else "rain" if is_rain else "level"
    return ""


def month_columns(names: Sequence[str]) -> dict[int, int]:
    """By month, the first column that is named after it."""
    months = [MONTHS.get(name.lower()[:4]) or MONTHS.get(name.lower()[:3]) for name in names]
    return {month: months.index(month) for month in range(1, 13) if month in months}
