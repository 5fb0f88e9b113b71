# Where Snakemake has to be helped. For each, tests/pipeline/test_launch.py fails once it no longer has to.

import shlex

from stochfire.pipeline.job import LAUNCHER
from stochfire.pipeline.resuming import resume_safely

# It puts the interpreter's path into shell commands unquoted, so let the shell find it by name.
if shlex.quote(sys.executable) != sys.executable:
    folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([folder, *os.get_exec_path()]))

# It hands --config to a cluster's shell in Python's quoting, unless each value comes quoted already.
# Two modules of this workflow must not quote twice.
if os.environ.get(LAUNCHER) != str(os.getpid()):
    workflow.config_settings.config_args = list(map(shlex.quote, workflow.config_settings.config_args))

# It limits the thread pools of BLAS, OpenMP and Arrow to a job's one core, but not Numba's.
os.environ.setdefault("NUMBA_NUM_THREADS", "1")

# Its jobs outlive it if it is killed, unless they know whom to watch.
os.environ[LAUNCHER] = str(os.getpid())

# It takes a failed job for done if older results of later jobs exist, and keeps a dead process's lock.
resume_safely(lambda rule: getattr(rule.run_func, "__globals__", None) is globals())
