"""The engine behind the API, the commands and the workflow: a scenario gives runs, and those `Results`."""
