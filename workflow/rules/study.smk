# Beyond the paper: a fair test of its claim, its sensitivity, and other policies.


rule study:
    """The figures and tables of the study."""
    input:
        reported(STUDY_PRODUCTS),


rule publish_study:
    input:
        STUDY_PRODUCTS,
        f"{STUDY}/findings",
    log:
        "results/logs/publish_study.log",
    localrule: True
    resources:
        **SMALL,
    params:
        publications=lambda wildcards: [
            copying(
                STUDY,
                f"{PUBLISHED}/study",
                STUDY_PRODUCTS,
                {name: (f"study.{name}", f"{STUDY}/findings") for name in STUDY_FIGURES},
            )
        ],
    script:
        "../scripts/publish.py"


rule study_trials:
    input:
        network=lambda wildcards: network_file(wildcards.network),
        compiled="results/chunks/compiled",
    output:
        "results/study/runs/{network}/{part,fairness|sensitivity|policies}/{case}.parquet",
    log:
        "results/logs/study/{network}/{part}/{case}.log",
    resources:
        **needs(study_job),
    params:
        module="stochfire.study.{part}",
        trials=study_trials,
        argument=study_argument,
        controller=lambda wildcards: controller_code(study_trials(wildcards)["scenario"]),
        code=lambda wildcards: code("study_trials", f"study.{wildcards.part}", "run"),
    script:
        "../scripts/study_trials.py"


use rule theory as study_gaps with:
    output:
        directory("results/study/gaps"),
    log:
        "results/logs/study/gaps.log",
    params:
        computing=lambda wildcards: computing("study.gaps"),
        policies=lambda wildcards: list(map(policy_digest, STUDY_POLICIES)),


rule study_gaps_table:
    input:
        rules.study_gaps.output,
    output:
        table_files("results/study/tables/gaps"),
    log:
        "results/logs/study/tables/gaps.log",
    localrule: True
    resources:
        **SMALL,
    params:
        code=code("study_gaps_table"),
    script:
        "../scripts/study_gaps_table.py"


rule study_findings:
    input:
        fairness=study_runs("fairness", "rules"),
        sensitivity=study_runs("sensitivity", STUDY_FACTORS),
        policies=study_runs("policies", STUDY_POLICIES),
    output:
        directory("results/study/findings"),
    log:
        "results/logs/study/findings.log",
    localrule: True
    resources:
        **SMALL,
    params:
        titles=[[network, settings.title(network)] for network in settings.study.networks],
        code=code("study_findings"),
    script:
        "../scripts/study_findings.py"


rule study_figure:
    input:
        rules.study_findings.output,
    output:
        figure_files("results/study/figures/{plot}"),
    log:
        "results/logs/study/figures/{plot}.log",
    localrule: True
    resources:
        **SMALL,
    params:
        drawing=lambda wildcards: drawing(f"study.{wildcards.plot}"),
    script:
        "../scripts/draw.py"


rule study_table:
    input:
        rules.study_findings.output,
    output:
        table_files("results/study/tables/{table}"),
    log:
        "results/logs/study/tables/{table}.log",
    wildcard_constraints:
        table="|".join(STUDY_TABLES),
    localrule: True
    resources:
        **SMALL,
    params:
        code=code("study_table"),
    script:
        "../scripts/study_table.py"
