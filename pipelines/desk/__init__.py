"""The pipeline as the dashboard sees it: what-ifs, kept scenarios and uploads."""
