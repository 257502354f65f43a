"""The USGS's qualification codes of annual peaks, and what each means for the fit."""

import re

HISTORIC, BELOW, ABOVE = "7", "4", "8"
UNUSABLE = {"3": "a dam failure", "O": "not from systematic gauging"}
REGULATED = {"6": "regulated or diverted", "C": "changed by land use or channel works"}
PERHAPS_REGULATED = {"5": "perhaps regulated"}

# The Water Data service spells them out. Its other words do not bear on the fit.
_WORDS = {
    "DAMFAILURE": "3",
    "LESSTHAN": BELOW,
    "UNKNOWNREGULATION": "5",
    "REGULATED": "6",
    "HISTORIC": HISTORIC,
    "GREATERTHAN": ABOVE,
    "URBAN": "C",
    "OPPORTUNISTIC": "O",
}


def codes_in(cell: str) -> str:
    """One character for each: `2,7`, `27` and `['ESTIMATED', 'HISTORIC']` all hold a 7."""
    spelt = re.sub("B[dm]", " ", cell)  # an unknown day or month
    return re.sub(r"[A-Za-z]{4,}|ICE", lambda word: _WORDS.get(word[0].upper(), ""), spelt)
