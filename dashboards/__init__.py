"""Pages, exports, and the queries and charts that both use. They read the warehouse and compute no model."""
