"""What column names mean, in the languages of the larger water agencies."""

import re


def _words(words: str) -> re.Pattern[str]:
    """Finds any of these as a word of its own, where digits and underscores also end a word."""
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(words.split())})(?![^\W\d_])", re.IGNORECASE)


def _names(names: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{'|'.join(names.split())})$", re.IGNORECASE)


TIME = _words(
    r"date\w* time\w* \w*datum zeit\w* uhrzeit fecha\w* hora heure data dato tijd tid "
    "day year yr jahr epoch unix"
)
CLOCK = _names("time hhmm hh:mm clock zeit uhrzeit hora heure ora tijd tid hour hr hh stunde")
ZONE = _words(r"tz timezone time.zone zone zeitzone utc.offset")
UNIVERSAL = re.compile("utc|gmt", re.IGNORECASE)
PERIOD_END = _words(r"end\w* to until bis fin")
BOOKKEEPING = _words(r"modified updated created retrieved exported approved")

YEAR = _names("years? yr yyyy yy y jahr ann[ée]e a[ñn]o anno jaar")
MONTH = _names("months? mon mnth mo mm m monat mois mes mese maand")
DAY = _names("days? dy dd da d tag jour d[ií]a giorno dag")
HOUR = _names("hours? hr hh h stunde heure hora ora uur")
MINUTE = _names("minutes? min mi mn minuto")
SECOND = _names("seconds? sec ss")

# Columns of numbers that are not readings.
LABEL = _words(
    r"id cd no nr number code qcode flags? quality qualifiers? grade status type index record row unnamed "
    r"lat latitude lon longitude"
)
PLACE = _names("site station gauge gage #")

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
