"""The figures and tables that no network enters, and their modules. The workflow makes all of them."""

FIGURES = {name: f"paper.{name}" for name in (*(f"figure{number}" for number in range(1, 7)), "containment")}
"""Each module has `compute(seed)`, which gives tables, `draw(tables)` and `CAPTION`."""
TABLES = {"bounds": "paper.bounds", "claims": "paper.claims.table"}
