"""The settings of `fleetcost.toml`: their declarations, and how the file is understood."""
