"""Reading the published results, and asking the pipeline for others."""
