"""Analyses that have tables of their own, and so can run in a project with no fleet."""

from data_contracts.studies import module_size, orla

STUDIES = (orla.STUDY, module_size.STUDY)
