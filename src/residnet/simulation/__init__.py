"""The paper's models, its comparators and the study runner. The main job never imports this."""
