"""The passive rules of DILS and S1G authentication control."""
