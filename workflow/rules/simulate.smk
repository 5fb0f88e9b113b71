# The runs, in chunks of samples, and the constant budget that follows from them.

CHUNK = "results/chunks/{network}/{budget}/{key}/{chunk}"


rule compile:
    """Fill the cache of compiled kernels once, so that the chunks do not all compile side by side."""
    output:
        COMPILED,
    log:
        "results/logs/compile.log",
    priority: 90
    localrule: True
    resources:
        **SMALL,
    params:
        code=lambda wildcards: code("compile"),
    script:
        "../scripts/compile.py"


rule simulate:
    input:
        network=lambda wildcards: network_file(wildcards.network),
        # Never ancient: when such an input is remade, Snakemake ignores the changed params of this job.
        compiled=COMPILED,
        constant=branch(
            lambda wildcards: wildcards.budget == "constant",
            then="results/chunks/{network}/constant/{key}/constant_budget.parquet",
        ),
    output:
        **({"history": directory(f"{CHUNK}.history")} if settings.history else {}),
        steps=f"{CHUNK}.parquet",
    log:
        "results/logs/simulate/{network}/{budget}/{key}/{chunk}.log",
    priority: 50
    resources:
        **needs(simulate_job),
    params:
        arm=lambda wildcards: arm(wildcards).recipe,
        code=simulation_code,
    script:
        "../scripts/simulate.py"


rule constant_budget:
    input:
        lambda wildcards: chunks(arm(wildcards).sources),
    output:
        "results/chunks/{network}/constant/{key}/constant_budget.parquet",
    log:
        "results/logs/constant_budget/{network}/{key}.log",
    priority: 60
    localrule: FEW_RUNS
    resources:
        **needs(gathering_job),
    params:
        constant_rule=settings.constant_budget,
        code=lambda wildcards: code("constant_budget"),
    script:
        "../scripts/constant_budget.py"
