# The computations behind the figures and tables of paper/registry.py. No network enters them.
#
# Most take about as long as starting an interpreter, so they share two jobs, and wait in no queue.


rule theory:
    output:
        [directory(f"results/theory/{name}") for name in FIGURES],
    log:
        "results/logs/theory/figures.log",
    localrule: True
    resources:
        **needs(lambda wildcards: costs.Cost(seconds=10)),
    params:
        computing=lambda wildcards: computing(*FIGURES.values()),
    script:
        "../scripts/compute.py"


use rule theory as theory_checks with:
    output:
        [directory(f"results/theory/{name}") for name in TABLES],
    log:
        "results/logs/theory/tables.log",
    localrule: True
    params:
        computing=lambda wildcards: computing(*TABLES.values()),
