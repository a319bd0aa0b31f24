"""DILS and S1G authentication control: the parts that hold a link setup back."""
