"""The peers that the suite plays, and the experiments that it runs on a DUT."""
