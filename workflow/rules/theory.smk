# The computations behind Figures 1 to 6, the bounds and the claims. No network enters them.


rule theory:
    """Each takes seconds, which is not worth a place in a queue."""
    output:
        directory("results/theory/{item}"),
    log:
        "results/logs/theory/{item}.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        module=lambda wildcards: f"stochfire.{THEORY[wildcards.item]}",
        seed=settings.seed,
        code=lambda wildcards: code("compute", THEORY[wildcards.item], "compute"),
    script:
        "../scripts/compute.py"
