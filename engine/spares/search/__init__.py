"""The optimiser's method, a step to a module. `docs/models/optimiser.md` states it on a page."""
