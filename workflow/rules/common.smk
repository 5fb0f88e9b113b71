# The checked config, and the functions that the rules share.

import hashlib
import sys
from functools import cache
from pathlib import Path

import stochfire
from stochfire.control.registry import policy_digest
from stochfire.control.user_code import is_reference, user_digest
from stochfire.errors import InputError
from stochfire.paper.registry import FIGURES, TABLES
from stochfire.pipeline.chunks import chunk_names
from stochfire.pipeline.config import NETWORK_NAME, Config
from stochfire._support.code_digest import code_digest

try:
    settings = Config.checked(config)
except InputError as error:
    print(f"Error in the config: {error}", file=sys.stderr)
    sys.exit(2)

# Scripts read it from here: as a param, moving the data would rerun everything.
config["data_dir"] = settings.data_dir

SCRIPTS = Path(workflow.basedir, "workflow", "scripts")
PACKAGE = Path(stochfire.__file__).parent

THEORY = FIGURES | TABLES
COMPILED = "results/chunks/compiled"
STUDY = "results/study"
PUBLISHED = "results/published"
STYLE = {"source": None}


wildcard_constraints:
    experiment="paper|demo",
    network=NETWORK_NAME,
    budget=r"\w+",
    chunk=r"\d+-\d+",
    item="|".join(THEORY),
    figure="|".join(FIGURES),


@cache
def code(script, module=None, *entries):
    """A param that changes with a script, what it uses of a module that it loads by name, and their imports."""
    digests = [code_digest(SCRIPTS / f"{script}.py")]
    return digests + ([code_digest(PACKAGE / f"{module.replace('.', '/')}.py", *entries)] if module else [])


def controller_code(scenario):
    """A param that changes with the code of a scenario's policy and budget rule."""
    budget = str(scenario["budget"])
    return [policy_digest(scenario["policy"]), user_digest(budget) if is_reference(budget) else None]


def networks_of(wildcards):
    return ["demo"] if wildcards.experiment == "demo" else settings.networks


def titles(wildcards):
    """Pairs, not a dict, so that a change of order is seen."""
    return [[network, settings.title(network)] for network in networks_of(wildcards)]


def statistics_files(wildcards):
    return expand(rules.statistics.output, network=networks_of(wildcards))


def network_settings(wildcards):
    return settings.network_settings[wildcards.network]


def location(network):
    """The download's note of where the network's file is, if there is a download."""
    return (
        f"results/networks/{network}/location.txt" if settings.network_settings[network].is_download else []
    )


def network_file(network):
    return f"results/networks/{network}/network.parquet"


def network_reading(network):
    own = settings.network_settings[network]
    return {"source": own.source, "sha256": own.sha256, **own.reading()}


def fingerprints(files):
    """A param that changes with a user's files.

    As inputs, they could not have braces in their paths, and replacing one by an older file would go unseen.
    """
    return [fingerprint(Path(file)) for file in files]


@cache
def fingerprint(file):
    status = file.stat()
    if status.st_size > 2**25:
        return [status.st_size, status.st_mtime_ns]
    return hashlib.sha256(file.read_bytes()).hexdigest()


def initial_settings(network):
    """All that decides a network's initial sets."""
    own = settings.network_settings[network]
    return {
        "initial": own.initial,
        "seed": settings.seed,
        "infected_file": own.infected_file and own.infected_files()[0],
        "list_reading": own.list_reading(),
        "list_content": fingerprints(own.infected_files()),
    }


def arm(network, budget):
    """All that decides the runs of a network and budget rule, but for the network itself."""
    scenario = settings.scenario(network, budget)
    return {"budget": budget, "scenario": scenario, "runs": settings.runs, "start": initial_settings(network)}


def chunks(network, budget):
    folder = f"results/chunks/{network}/{budget}"
    return [
        f"{folder}/{name}.parquet" for name in chunk_names(settings.samples, settings.samples_per_job, folder)
    ]


def figure_files(stem):
    return multiext(stem, ".pdf", ".png")


def table_files(stem):
    return multiext(stem, ".csv", ".md", ".tex")


def products(experiment):
    """The figures and tables of an experiment."""
    folder = f"results/{experiment}"
    return [
        f"{folder}/summary.csv",
        *multiext(f"{folder}/tables/summary", ".md", ".tex"),
        *(
            file
            for name in ("differences", "table1", "bounds", "claims")
            for file in table_files(f"{folder}/tables/{name}")
        ),
        *(file for name in (*FIGURES, "figure7") for file in figure_files(f"{folder}/figures/{name}")),
    ]


def reported(files):
    """A target's inputs, with the figures (.png) and tables (.csv) marked for `snakemake --report`.

    They are not marked as outputs, because the report pastes a job's params, titles too, into a script.
    """
    kinds = {".png": "Figures", ".csv": "Tables"}
    return [report(file, category=kinds[file[-4:]]) if file[-4:] in kinds else file for file in files]


def report_page(categories):
    """For workflow/report/overview.rst."""
    from stochfire.pipeline.report import caption_html, overview

    records = [record for groups in categories.values() for group in groups.values() for record in group]
    for record in records:
        record.caption = caption_html(record.path)
    logs = [(job.rule.name, Path(log)) for job in workflow.dag.jobs for log in job.log]
    return overview([record.path for record in records], logs)


def delivered(experiment):
    """What the target of an experiment makes."""
    networks = ["demo"] if experiment == "demo" else settings.networks
    return [*reported(products(experiment)), *expand(rules.initial_sets.output, network=networks)]


def published_folder():
    """In the working directory, or else the one that came with the workflow."""
    for home in (Path.cwd(), Path(workflow.basedir)):
        if (home / "results" / "published" / "settings.json").is_file():
            return str(home / "results" / "published")
    print(
        "Error: there is no results/published/settings.json: `snakemake publish` writes it", file=sys.stderr
    )
    sys.exit(2)
