# Tables in, figures and formatted tables out.


rule theory_figure:
    input:
        "results/theory/{figure}",
    output:
        figure_files("results/{experiment}/figures/{figure}"),
    log:
        "results/logs/{experiment}/{figure}.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        module="stochfire.paper.{figure}",
        code=lambda wildcards: code("draw", f"paper.{wildcards.figure}"),
    script:
        "../scripts/draw.py"


rule figure7:
    input:
        curves=rules.aggregate.output.curves,
        summary=rules.aggregate.output.summary,
    output:
        figure_files("results/{experiment}/figures/figure7"),
    log:
        "results/logs/{experiment}/figure7.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        titles=titles,
        code=code("figure7"),
    script:
        "../scripts/figure7.py"


rule result_tables:
    input:
        summary=rules.aggregate.output.summary,
        differences=rules.aggregate.output.differences,
    output:
        summary=[
            "results/{experiment}/summary.csv",
            *multiext("results/{experiment}/tables/summary", ".md", ".tex"),
        ],
        differences=table_files("results/{experiment}/tables/differences"),
    log:
        "results/logs/{experiment}/result_tables.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        titles=titles,
        code=code("result_tables"),
    script:
        "../scripts/result_tables.py"


rule table1:
    input:
        statistics_files,
    output:
        table_files("results/{experiment}/tables/table1"),
    log:
        "results/logs/{experiment}/table1.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        order=networks_of,
        code=code("table1"),
    script:
        "../scripts/table1.py"


rule bounds_table:
    input:
        "results/theory/bounds",
    output:
        table_files("results/{experiment}/tables/bounds"),
    log:
        "results/logs/{experiment}/bounds_table.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        code=code("bounds_table"),
    script:
        "../scripts/bounds_table.py"


rule claims_table:
    input:
        claims="results/theory/claims",
        figure1="results/theory/figure1",
        summary=rules.aggregate.output.summary,
        differences=rules.aggregate.output.differences,
        statistics=statistics_files,
    output:
        table_files("results/{experiment}/tables/claims"),
    log:
        "results/logs/{experiment}/claims_table.log",
    localrule: True
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        titles=titles,
        code=code("claims_table"),
    script:
        "../scripts/claims_table.py"
