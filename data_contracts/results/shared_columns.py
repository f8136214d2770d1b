"""Columns that many result tables have."""

from data_contracts.schema import identifier

SCENARIO = identifier("scenario", "The scenario; `baseline` is the settings with no override.")
ITEM = identifier("item_id", "The item.")
SITE = identifier("site_id", "The site.")
SYSTEM = identifier("system_id", "The kind of system.")
