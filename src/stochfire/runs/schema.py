"""The columns of the result tables. docs/reference/outputs.md describes them."""

import pyarrow as pa

ARM = ["network", "policy", "budget"]
"""Runs that share these columns were made in the same way."""
TEST = ["sample", "run"]
"""Runs on one network that share these columns met the same luck."""

_RUN = [*((name, pa.string()) for name in ARM), *((name, pa.int32()) for name in TEST)]

STEPS = pa.schema(
    [
        *_RUN,
        ("step", pa.int32()),
        ("infected", pa.int32()),
        ("frontier", pa.int32()),
        ("allowed", pa.int64()),
        ("doses", pa.int32()),
    ]
)
RUNS = pa.schema(
    [
        *_RUN,
        ("initial_infected", pa.int32()),
        ("final_infected", pa.int32()),
        ("doses", pa.int32()),
        ("steps", pa.int32()),
        ("first_doses", pa.int32()),
        ("peak_doses", pa.int32()),
    ]
)
