"""Each study's checks, and its tables in and out."""

from transforms.studies import module_size, orla

ANALYSES = {each.study.name: each for each in (orla.ANALYSIS, module_size.ANALYSIS)}
