"""The judge's own reading of the rules. Nothing here comes from the model."""
