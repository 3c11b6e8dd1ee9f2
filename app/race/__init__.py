"""A race of methods on a problem: its model, chart, table and sweeps."""
