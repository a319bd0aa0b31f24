"""The pytest plugin: it collects `.feature` files, runs them on a testbed and writes the record."""
