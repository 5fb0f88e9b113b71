# Small tables in, figures out.

PLOTS = {"figure7": "paper.figure7", "outbreak": "pipeline.outbreak", "sweep": "plotting.sweep"}


rule theory_figure:
    input:
        "results/theory/{figure}",
    output:
        figure_files("results/{experiment}/figures/{figure}"),
    log:
        "results/logs/{experiment}/{figure}.log",
    wildcard_constraints:
        # The last alternative matches nothing, and keeps the pattern from being empty.
        figure="|".join([*(name for name in FIGURES if name not in NUMBERED), "(?!)"]),
    localrule: True
    resources:
        **SMALL,
    params:
        drawing=lambda wildcards: drawing(FIGURES[wildcards.figure]),
    script:
        "../scripts/draw.py"


use rule theory_figure as numbered_figures with:
    input:
        [f"results/theory/{name}" for name in NUMBERED],
    output:
        [file for name in NUMBERED for file in figure_files(f"results/{{experiment}}/figures/{name}")],
    log:
        "results/logs/{experiment}/numbered_figures.log",
    params:
        drawing=lambda wildcards: drawing(*map(FIGURES.get, NUMBERED)),


use rule theory_figure as figure7 with:
    input:
        "results/{experiment}/plotted",
    wildcard_constraints:
        figure="|".join(PLOTS),
    params:
        drawing=lambda wildcards: drawing(PLOTS[wildcards.figure]),
