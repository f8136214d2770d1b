"""Analyses that have tables of their own, and so can run in a project with no fleet."""

from data_contracts.studies import module_size, orla, prediction, production, readiness, staffing, substitution

STUDIES = (
    orla.STUDY,
    module_size.STUDY,
    production.STUDY,
    substitution.STUDY,
    prediction.STUDY,
    readiness.STUDY,
    staffing.STUDY,
)
