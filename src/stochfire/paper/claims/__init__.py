"""The paper's statements, each with a check and a verdict."""
