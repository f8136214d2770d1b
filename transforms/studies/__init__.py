"""Each study's checks, and its tables in and out."""

from transforms.studies import module_size, orla, prediction, production, readiness, staffing, substitution
from transforms.studies.analysis import Analysis

_MODULES = (orla, module_size, production, substitution, prediction, readiness, staffing)
ANALYSES: dict[str, Analysis] = {each.ANALYSIS.study.name: each.ANALYSIS for each in _MODULES}
