"""Several lines traced together, so that each piece of ink belongs to one of them."""
