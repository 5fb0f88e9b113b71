# What is said at the end, and what `stochfire reproduce` needs for its progress bar.

from stochfire.pipeline import ending


onstart:
    ending.announce(workflow.dag)


onsuccess:
    ending.succeed(workflow.dag, CONFIG_NOTICES)


onerror:
    ending.fail(workflow.scheduler.failed)


if workflow.is_main_process and workflow.modifier.is_main_snakefile():
    ending.when_nothing_to_do(lambda: workflow.dryrun or ending.succeed(workflow.dag, CONFIG_NOTICES))
