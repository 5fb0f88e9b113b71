# The questions of the study, and what each of their jobs runs.

STUDY_FACTORS = ["readings", "trajectories", "depth", "p", "initial"]
STUDY_POLICIES = ["cut", "random", "degree", "exposure", "dominator", "shield"]
# Without a stockpile and at these rates, cordon would mostly repeat shield's choices, at several times the cost.
STOCKPILE_POLICIES = [*STUDY_POLICIES, "cordon"]
# Each question is a module of stochfire.study, with one figure: its jobs on each network, and its tables.
STUDY_JOBS = {
    "floor": ["all"],
    "tradeoff": ["all"],
    "stockpile": ["all"],
    "sensitivity": STUDY_FACTORS,
    "policies": STUDY_POLICIES,
}
STUDY_TABLES = ["floor", "fairness", "sweep", "stockpile", "sensitivity", "policies"]
STUDY_FIGURE_FILES = [file for name in STUDY_JOBS for file in figure_files(f"{STUDY}/figures/{name}")]
STUDY_TABLE_FILES = [file for name in STUDY_TABLES for file in table_files(f"{STUDY}/tables/{name}")]
STUDY_PRODUCTS = [*STUDY_FIGURE_FILES, *STUDY_TABLE_FILES, *table_files(f"{STUDY}/tables/gaps")]


def study_scenario(network):
    own, scenario = settings.network(network), settings.scenario(network, "egr")
    if own.initial is None:
        refuse(f"the study needs `initial` for {network}")
    if not own.is_plain or own.vaccinated_file or scenario["recovery"] or scenario["efficacy"] < 1:
        refuse(
            f"the study is of the paper's model, so {network} may have no weight, edge_p, directed, "
            "vaccinated_file, recovery or efficacy"
        )
    if settings.swept:
        refuse("the study varies the settings itself, so it takes no `sweep`")
    return scenario


def study_trials(wildcards):
    """The scenario that a job varies, and its samples."""
    scenario, study = study_scenario(wildcards.network), settings.study
    trials = {"scenario": scenario, "initial": network_settings(wildcards).initial, "samples": study.samples}
    if wildcards.part == "policies":
        scenario = settings.scenario(wildcards.network, "0") | {"policy": wildcards.case}
        return trials | {"scenario": scenario, "samples": study.policy_samples}
    if wildcards.part == "floor":
        return trials | {"samples": study.policy_samples, "rehearsals": study.samples}
    if wildcards.part == "corners":
        return trials | {
            "scenario": {"seed": settings.seed},
            "samples": max(study.samples, study.policy_samples),
        }
    return trials


def study_argument(wildcards):
    budgets = {"tradeoff": settings.study.sweeps, "policies": settings.study.policy_budgets}
    if wildcards.part in budgets:
        return budgets[wildcards.part][wildcards.network]
    return STOCKPILE_POLICIES if wildcards.part == "floor" else wildcards.case


def study_controllers(wildcards):
    if wildcards.part == "corners":
        return []
    if wildcards.part == "floor":
        return [rule_code(policy, "egr") for policy in STOCKPILE_POLICIES]
    return controller_code(study_trials(wildcards)["scenario"])


def study_runs(part, cases):
    pattern = "results/study/runs/{network}/{part}/{case}.parquet"
    return expand(pattern, network=settings.study.networks, part=part, case=cases)


def study_job(wildcards):
    trials, argument = study_trials(wildcards), study_argument(wildcards)
    # About how many runs of the scenario a sample is worth.
    worth = {"tradeoff": len(argument) + 10, "policies": len(argument), "floor": 80}.get(wildcards.part, 12)
    scenario = study_scenario(wildcards.network) | trials["scenario"]
    return runs_cost(wildcards.network, worth * trials["samples"], scenario)
