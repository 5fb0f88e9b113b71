# The Stochastic Firefighter Problem. docs/reference/workflow.md describes the targets.

from snakemake.utils import min_version

min_version("9.18.2")


report: "workflow/report/overview.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/products.smk"
include: "workflow/rules/launch.smk"
include: "workflow/rules/terminal.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/plain_paths.smk"
include: "workflow/rules/study_parts.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/publish_parts.smk"
include: "workflow/rules/publish.smk"


rule paper:
    """Every figure and table of the paper; or, if the config has a `name`, those of that experiment."""
    default_target: True
    input:
        lambda wildcards: delivered(NAME),


rule demo:
    """The paper's figures and tables on a generated network, with no download."""
    input:
        lambda wildcards: delivered("demo"),


rule slopes:
    """Figure 7 and its tables under both slopes of Algorithm 2."""
    input:
        reported([*run_products(NAME), *products(OTHER_SLOPE)]),
