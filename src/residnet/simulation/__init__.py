"""The paper's models and the study runner. Only the command line imports this."""
