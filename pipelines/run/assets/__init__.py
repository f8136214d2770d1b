"""The asset graph, one module to a layer."""
