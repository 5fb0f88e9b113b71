# The Stochastic Firefighter Problem. docs/reference/workflow.md describes the targets.

from snakemake.utils import min_version

min_version("9.12")


configfile: f"{workflow.basedir}/config.yaml"


report: "workflow/report/overview.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/launch.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/study_parts.smk"
include: "workflow/rules/study.smk"


rule paper:
    """Every figure and table of the paper, on the configured networks."""
    default_target: True
    input:
        delivered("paper"),


rule demo:
    """The same on a generated network, with no download."""
    input:
        delivered("demo"),
