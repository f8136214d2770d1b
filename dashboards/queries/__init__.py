"""Named SQL. `$scenario` is filled in for every query; other `$names` are given by the caller."""
