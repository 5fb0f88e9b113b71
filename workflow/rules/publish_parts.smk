# What is published, and where.

from stochfire.pipeline.home import HOME

# Another experiment than the paper's has a folder of its own there.
SUBFOLDER = "" if NAME == "paper" else NAME


def published_folder():
    """In the working directory, or else the one that came with the package."""
    relative = Path(PUBLISHED, SUBFOLDER)
    for folder in (Path(on_disk(str(relative))), HOME / relative):
        if (folder / "settings.json").is_file():
            return str(folder)
    print(f"Error: there is no {relative}/settings.json: `snakemake publish` writes it", file=sys.stderr)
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
    target = str(Path(PUBLISHED, SUBFOLDER, Path(experiment).relative_to(NAME)))
    copies = copying(f"results/{experiment}", target, products(experiment), figure_tables(experiment))
    return copies | {"constant_rule": settings.constant_budget}
