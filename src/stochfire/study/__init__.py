"""Questions beyond the paper, a module each.

A question's `run` makes its runs, `tabulate` turns them into the tables that `TABLES` describes, and `draw`
and `CAPTION` give its figure. `gaps` needs no runs.
"""
