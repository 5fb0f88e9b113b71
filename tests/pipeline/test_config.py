from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

from stochfire.errors import InputError
from stochfire.pipeline.config import Config

DEFAULTS = Path(__file__).parents[2] / "config.yaml"


def config(text=""):
    values = yaml.safe_load(DEFAULTS.read_text())
    update_config(values, yaml.safe_load(text) or {})
    return Config.checked(values)


def test_the_default_is_the_paper():
    paper = config()
    assert [(name, paper.network_settings[name].initial) for name in paper.networks] == [
        ("enron", 2000),
        ("eu", 5000),
    ]
    assert (paper.samples, paper.runs, paper.budgets) == (100, 30, ["mgr", "egr", "constant"])
    assert paper.scenario("eu", "egr").items() >= {"p": 0.05, "policy": "cut", "depth": 3}.items()


def test_values_that_arrive_as_text_are_understood():
    given = config("""{lookahead: {depth: '2'}, budgets: ['70', EGR], stockpile: 'null',
        network_settings: {eu: {infection_probability: '1e-2', header: 'false'}}}""")
    assert (given.lookahead.depth, given.budgets, given.stockpile) == (2, [70, "egr"], None)
    assert [given.scenario(name, "70")["p"] for name in given.networks] == [0.05, 0.01]
    assert given.network_settings["eu"].header is False


def test_the_look_ahead_is_no_setting_of_a_constant_budget():
    other = config("lookahead: {depth: 5}")
    assert other.scenario("eu", "70") == config().scenario("eu", "70")
    assert other.scenario("eu", "mgr") != config().scenario("eu", "mgr")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample: 3", "unknown key 'sample'; did you mean 'samples'"),
        ("lookahead: {deep: 3}", "lookahead: unknown key 'deep'"),
        ("samples: 0", "samples must be greater than or equal to 1, not 0"),
        ("runs: 2.5", "runs must be a valid integer"),
        ("runs: yes", "runs.* must be a number, not True"),
        ("infection_probability: .nan", r"infection_probability must be a number in \(0, 1\]"),
        ("infection_probability: 0,05", "infection_probability .* not '0,05'"),
        ("networks: [enorn]", "'enorn' is not in network_settings"),
        ("networks: [eu, eu]", "networks lists 'eu' twice"),
        ("networks: eu", "networks must be a valid list"),
        ("budgets: [egr, lots]", "budgets.1 must be"),
        ("policy: best", "unknown policy 'best'"),
        ("constant_budget: 70", "constant_budget must be 'b_global' or 'egr_mean'"),
        ("data_dir: /no/such/folder", "no folder /no/such/folder"),
        ("network_settings: {enorn: {initial: 5}}", "network_settings.enorn.source is missing"),
        ("network_settings: {a/b: {source: demo, initial: 5}}", "'a/b' names a folder"),
        ("network_settings: {eu: {infected_file: x.txt}}", "one of initial and infected_file"),
        ("network_settings: {eu: {source: none.csv}}", "no file none.csv"),
        ("network_settings: {eu: {source: 'http://127.0.0.1/x.csv'}}", "needs its sha256"),
        ("network_settings: {eu: {format: xls}}", "format must be one of"),
        ("study: {networks: [demo]}", "'demo' needs an entry in sweeps"),
    ],
)
def test_a_bad_config_is_named(text, message):
    with pytest.raises(InputError, match=message):
        config(text)
