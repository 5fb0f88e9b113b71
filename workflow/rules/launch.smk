# How jobs are started, and how their failure is shown.

import os
import shlex
import time

from stochfire.pipeline.job import errors_in

STARTED = time.time()

# Snakemake puts the interpreter's path into shell commands unquoted, so let the shell find it by name.
if shlex.quote(sys.executable) != sys.executable:
    folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([folder, *os.get_exec_path()]))

# It hands --config to a cluster's shell in Python's quoting, unless each value comes quoted already.
workflow.config_settings.config_args = [shlex.quote(text) for text in workflow.config_settings.config_args]

# It limits the thread pools of BLAS, OpenMP and Arrow to a job's one core, but not Numba's.
os.environ.setdefault("NUMBA_NUM_THREADS", "1")


onerror:
    # The cause has scrolled out of sight by now, so repeat it.
    logs = (Path(file) for job in workflow.dag.jobs for file in job.log)
    for message in errors_in(file for file in logs if file.is_file() and file.stat().st_mtime >= STARTED):
        print(f"\n{message}\n", file=sys.stderr)
