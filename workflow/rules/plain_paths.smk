# Copies, for the current config, of files whose folders are named by a key. Nothing is computed from them.


rule plain_network:
    input:
        lambda wildcards: f"{network_folder(wildcards.network)}/{wildcards.file}",
    output:
        r"results/networks/{network}/{file,(network|statistics)\.parquet|(location|size)\.txt}",
    log:
        "results/logs/copies/{network}/{file}.log",
    localrule: True
    resources:
        **SMALL,
    params:
        within="",
    shell:
        "cp {input:q}{params.within} {output:q} 2> {log:q}"


use rule plain_network as plain_initial_sets with:
    input:
        lambda wildcards: f"results/{'demo' if wildcards.network == 'demo' else NAME}/initial_sets",
    output:
        "results/networks/{network}/initial_sets.parquet",
    log:
        "results/logs/copies/{network}/initial_sets.log",
    localrule: True
    params:
        within=lambda wildcards: f"{os.sep}{wildcards.network}.parquet",


use rule plain_network as plain_chunk with:
    input:
        lambda wildcards: f"{plain_folder(wildcards.network, wildcards.budget)}/{wildcards.chunk}.parquet",
    output:
        "results/chunks/{network}/{budget}/{chunk}.parquet",
    log:
        "results/logs/copies/{network}/{budget}/{chunk}.log",
    localrule: True


use rule plain_network as plain_constant_budget with:
    input:
        lambda wildcards: f"{plain_folder(wildcards.network, 'constant')}/constant_budget.parquet",
    output:
        "results/chunks/{network}/constant_budget.parquet",
    log:
        "results/logs/copies/{network}/constant_budget.log",
    localrule: True
