"""Makes `pytest features --testbed NAME` work in a checkout."""

pytest_plugins = ["dot11shall.plugin.options"]
