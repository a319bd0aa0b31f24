"""The STAs and APs that the suite plays."""
