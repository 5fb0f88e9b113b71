# One's own network, policy and budget rule. Keys left out keep the values of config.yaml.
name: my_experiment
networks: [ward]
network_settings:
  ward:
    source: examples/contacts.csv
    title: An invented hospital ward
    infected_file: examples/infected.txt
infection_probability: 0.3
samples: 20
runs: 10
policy: examples/my_rules.py:hubs_at_risk
budgets: [egr, 1, examples/my_rules.py:match_the_spread]
