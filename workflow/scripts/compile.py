from stochfire._support.files import write_text
from stochfire.networks.network import Network
from stochfire.pipeline.job import job
from stochfire.runs.batch import Batch
from stochfire.runs.scenario import Scenario

with job(snakemake):
    clique = Network.from_edges([(a, b) for a in range(30) for b in range(a)])
    Batch(clique, Scenario(p=0.05), initial=1).steps(range(1))
    write_text(snakemake.output[0], "")
