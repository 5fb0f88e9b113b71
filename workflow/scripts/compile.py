from stochfire.networks.network import Network
from stochfire.pipeline.job import logged
from stochfire.runs.batch import Batch
from stochfire.runs.scenario import Scenario

with logged(snakemake.log[0]):
    clique = Network.from_edges([(a, b) for a in range(30) for b in range(a)])
    Batch(clique, Scenario(p=0.05), initial=1).steps(range(1))
