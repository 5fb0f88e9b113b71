# Copy final products to results/published/, check later runs against them, and draw the figures again.
#
# Those files are committed, so they are no rule's output: a fresh clone would find nothing to do.


rule publish:
    """Copy the figures and tables, with the small tables behind them and the digests of the runs."""
    input:
        publishing_inputs(NAME),
    log:
        "results/logs/publish.log",
    localrule: True
    # All that there are, so that no other job reads or writes the folder meanwhile.
    threads: 4096
    resources:
        **needs(gathering_job),
    params:
        publications=lambda wildcards: [publication(NAME)],
    script:
        "../scripts/publish.py"


use rule publish as publish_slopes with:
    input:
        publishing_inputs(NAME, OTHER_SLOPE),
    log:
        "results/logs/publish_slopes.log",
    localrule: True
    params:
        publications=lambda wildcards: [publication(NAME), publication(OTHER_SLOPE)],


rule verify:
    """Bring all the experiment's runs up to date, and compare them with the published ones."""
    input:
        f"results/{NAME}/steps.parquet",
    log:
        "results/logs/verify.log",
    localrule: True
    resources:
        **needs(gathering_job),
    params:
        published=lambda wildcards: published_folder(),
        constant_rule=settings.constant_budget,
    script:
        "../scripts/verify.py"


rule verify_quick:
    """Run three samples of each arm, from the source files, and compare those."""
    input:
        lambda wildcards: [location(name) for name in EXPERIMENTS[NAME].networks if location(name)],
    log:
        "results/logs/verify_quick.log",
    localrule: True
    resources:
        **needs(verify_quick_job),
    params:
        published=lambda wildcards: published_folder(),
        networks=lambda wildcards: [
            (
                name,
                network_recipe(settings, name),
                location(name) and str(on_disk(location(name))),
                [own.recipe.values for own in EXPERIMENTS[NAME].arms if own.network == name],
            )
            for name in EXPERIMENTS[NAME].networks
        ],
        samples=settings.samples,
        constant_rule=settings.constant_budget,
    script:
        "../scripts/verify_quick.py"


rule redraw:
    """Draw every published figure from its published tables, in the configured style and formats."""
    log:
        "results/logs/redraw.log",
    localrule: True
    resources:
        **needs(lambda wildcards: costs.Cost(seconds=10)),
    params:
        published=lambda wildcards: published_folder(),
        target=on_disk(str(Path("results/redrawn", SUBFOLDER))),
        style=lambda wildcards: settings.style,
        formats=settings.formats,
    script:
        "../scripts/redraw.py"
