# Copy final products to results/published/, check later runs against them, and draw the figures again.
#
# Those files are committed, so they are no rule's output: a fresh clone would find nothing to do.

from stochfire.pipeline.home import HOME

# Another experiment has a folder of its own there.
SUBFOLDER = "" if NAME == "paper" else f"/{NAME}"


def published_folder(subfolder=SUBFOLDER):
    """In the working directory, or else the one that came with the package."""
    for folder in (Path(on_disk(PUBLISHED + subfolder)), HOME / (PUBLISHED + subfolder)):
        if (folder / "settings.json").is_file():
            return str(folder)
    print(f"Error: there is no {PUBLISHED}{subfolder}/settings.json: `publish` writes it", file=sys.stderr)
    sys.exit(2)


def figure_tables(experiment):
    """For each of an experiment's figures, its module and the folder of small tables behind it."""
    theory = {name: (FIGURES[name], f"results/theory/{name}") for name in FIGURES if has_theory(experiment)}
    return theory | {name: (PLOTS[name], f"results/{experiment}/plotted") for name in plots(experiment)}


def publishing_inputs(*experiments):
    return [
        file
        for name in experiments
        for file in (
            *products(name),
            *(folder for _, folder in figure_tables(name).values()),
            f"results/{name}/steps.parquet",
        )
    ]


def publication(experiment):
    target = PUBLISHED + SUBFOLDER + experiment.removeprefix(NAME)
    copies = copying(f"results/{experiment}", target, products(experiment), figure_tables(experiment))
    return copies | {"constant_rule": settings.constant_budget}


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
        target=on_disk("results/redrawn" + SUBFOLDER),
        style=lambda wildcards: settings.style,
        formats=settings.formats,
    script:
        "../scripts/redraw.py"
