"""The paper's figures and tables. Each module holds one's `compute`, `draw` and `CAPTION`."""
