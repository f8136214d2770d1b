"""Failure rates of micro-module elements as of 1962 (RCA AD-432083 volume III, section 2.1.1.2), in % per 1,000 hours.

They show the method. Today's parts are far better, so supply `part_rates` for any real prediction.
"""

from collections.abc import Iterator
from typing import Any

_FPMH_PER_PERCENT_PER_THOUSAND = 10
_STRESSES = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
_CELSIUS = (25, 35, 45, 55, 65, 75, 85)
_NORMALISED = tuple(tenth / 10 for tenth in range(11))

# One row for each temperature. A row ends where the part's rating does.
_TABLES = {
    "precision_ceramic_capacitor": """
        .0001 .0001 .0001 .0001 .0004 .0009
        .0001 .0001 .0001 .0003 .0006 .0012
        .0001 .0001 .0001 .0004 .0009 .0017
        .0001 .0001 .0001 .0005 .0013 .0025
        .0001 .0001 .0003 .0007 .0019 .0036
        .0001 .0001 .0003 .0012 .0026 .0051
        .0001 .0001 .0004 .0016 .0036 .0073""",
    "ceramic_capacitor": """
        .0002 .0002 .0002 .0002 .0006 .0011
        .0002 .0002 .0002 .0004 .0007 .0015
        .0002 .0002 .0002 .0006 .0011 .0022
        .0002 .0002 .0002 .0007 .0017 .0031
        .0002 .0002 .0004 .0009 .0024 .0046
        .0002 .0002 .0004 .0015 .0033 .0065
        .0002 .0002 .0006 .0020 .0046 .0093""",
    "tantalum_capacitor": """
        .001 .001 .004 .011 .034 .060
        .001 .002 .004 .013 .039 .070
        .001 .002 .005 .015 .048 .084
        .002 .002 .005 .018 .057 .101
        .002 .003 .007 .022 .069 .124
        .002 .003 .009 .028 .085 .153
        .003 .004 .011 .035 .107 .189""",
    "resistor": """
        .006 .007 .008 .010 .013 .018
        .007 .008 .009 .012 .015 .021
        .008 .008 .010 .013 .018 .024
        .009 .010 .012 .015 .020 .028
        .010 .011 .013 .017 .023 .033
        .011 .012 .015 .020 .027 .041
        .012 .014 .017 .023 .032 .048""",
    "diode": """
        .05 .06 .10 .17 .28 .48
        .05 .06 .10 .17 .47
        .05 .06 .10 .35
        .05 .06 .13
        .05 .06 .32
        .05 .06
        .05 .11
        .05 .26
        .09
        .20
        .48""",
    # The fifth figure of the second row cannot be read in the surviving scan, and is left out.
    "transistor": """
        .02 .03 .05 .08 .12 .21
        .02 .03 .05 .08
        .02 .03 .05 .15
        .02 .03 .06
        .02 .03 .14
        .02 .03
        .02 .05
        .02 .11
        .04
        .09
        .21""",
}
_INDUCTOR = {0: 0.025, 60: 0.025, 65: 0.045, 75: 0.180, 85: 0.450}
_SEMICONDUCTORS = ("diode", "transistor")

PART_TYPES: list[dict[str, Any]] = [
    {
        "part_type": name,
        "normalised": name in _SEMICONDUCTORS,
        "typical_temperature": 0.2 if name in _SEMICONDUCTORS else 50.0,
        "typical_stress": 0.2 if "capacitor" in name else 0.5,
        # The text has 0.05 a termination, but its own example rates a two-ended coil at the table's full figure.
        "rate_per_termination": 0.5 if name == "inductor" else None,
    }
    for name in (*_TABLES, "inductor")
]
"""As rows of `part_types`, with the typical conditions of the report's parts count (section 2.1.3.1)."""


def part_rates() -> Iterator[dict[str, Any]]:
    """As rows of `part_rates`."""
    points: list[tuple[str, float, float, float]] = [
        ("inductor", celsius, 0.0, rate) for celsius, rate in _INDUCTOR.items()
    ]
    for name, table in _TABLES.items():
        for temperature, line in zip(
            _NORMALISED if name in _SEMICONDUCTORS else _CELSIUS, table.strip().splitlines(), strict=True
        ):
            points += [
                (name, temperature, stress, float(rate)) for stress, rate in zip(_STRESSES, line.split(), strict=False)
            ]
    for name, temperature, stress, rate in points:
        yield {
            "part_type": name,
            "temperature": temperature,
            "stress_ratio": stress,
            "failure_rate_fpmh": rate * _FPMH_PER_PERCENT_PER_THOUSAND,
        }
