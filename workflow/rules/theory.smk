# The computations behind the figures and tables of paper/registry.py. No network enters them.

# Each of these takes about as long as starting an interpreter, so they share one.
NUMBERED = [name for name in FIGURES if re.fullmatch(r"figure\d+", name)]


rule theory:
    """Each takes seconds, which is not worth a place in a queue."""
    output:
        directory("results/theory/{item}"),
    log:
        "results/logs/theory/{item}.log",
    wildcard_constraints:
        item="|".join(name for name in THEORY if name not in NUMBERED),
    localrule: True
    resources:
        **needs(lambda wildcards: costs.Cost(seconds=10)),
    params:
        computing=lambda wildcards: computing(THEORY[wildcards.item]),
    script:
        "../scripts/compute.py"


use rule theory as numbered_theory with:
    output:
        [directory(f"results/theory/{name}") for name in NUMBERED],
    log:
        "results/logs/theory/numbered.log",
    params:
        computing=lambda wildcards: computing(*map(FIGURES.get, NUMBERED)),
