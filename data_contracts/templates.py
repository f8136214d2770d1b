"""What a new project starts from: blank tables, and every setting as a comment."""

import json
from collections.abc import Iterator
from itertools import groupby

from data_contracts.schema import Field, Kind, Table
from data_contracts.settings.declarations import SETTINGS, Setting
from data_contracts.settings.sources import KEYS
from data_contracts.studies import STUDIES

_EXAMPLES = {Kind.DATE: "2026-01-31", Kind.BOOLEAN: "true", Kind.TEXT: '""', Kind.NUMBER: "1", Kind.INTEGER: "1"}
_ENDING = """
# Your own header for a column, or "ignore" for one that means something else.
# [columns.prices]
# "Moving average" = "unit_price"

# A scenario overrides any model setting. All of them are computed in every run.
# [scenarios.hubs]
# maintenance.posture = "centralised"

# It may change the tables too.
# [[scenarios.better_pump.changes]]
# table = "items"
# where = { item_id = "PUMP" }
# scale = { mtbf_hours = 2 }
"""


def blank_table(table: Table) -> str:
    return ",".join(table.names) + "\n"


def required_for(table: Table) -> str:
    """What cannot do without the table; empty if it is optional."""
    owner = next((f"the {study.title.lower()} study" for study in STUDIES if table in study.inputs), "a fleet")
    return owner if table.required else ""


def explain(field: Field) -> str:
    """Its meaning, unit and permitted values."""
    facts = "; ".join(fact for fact in (field.unit, field.allowed()) if fact)
    return field.meaning + (f" ({facts})" if facts else "")


def _example(setting: Setting) -> str:
    if setting.default is not None:
        return json.dumps(setting.default)
    return json.dumps(setting.choices[0]) if setting.choices else _EXAMPLES[setting.kind]


def _settings_lines() -> Iterator[str]:
    yield "# Every setting is optional. To change one, remove the # before it. A value behind a # is the default,"
    yield '# unless its note says "Unset".'
    for section, names in groupby(SETTINGS, key=lambda name: name.partition(".")[0]):
        yield f"\n[{section}]"
        for setting in (SETTINGS[name] for name in names):
            unset = " Unset by default." if setting.default is None and "Unset" not in setting.meaning else ""
            yield f"## {explain(setting)}{unset}"
            is_factor = section == "maintenance" and setting.name.endswith("_factor")
            if is_factor:
                yield f"## 1 takes your hours and times as entered. Without this line it is {setting.default}, as in 1978."
            yield f"{setting.name} = 1" if is_factor else f"# {setting.name} = {_example(setting)}"


def _source_lines() -> Iterator[str]:
    yield "\n# A source says how files of any name become a table. It needs files, and a table or a layout."
    yield "# [sources.repairs]"
    for name, key in KEYS.items():
        yield f"## {key.meaning}\n# {name} = {key.example}"


def commented_settings() -> str:
    return "\n".join([*_settings_lines(), _ENDING.rstrip(), *_source_lines(), ""])
