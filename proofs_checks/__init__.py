"""The steps of the proofs, checked by machine for all parameter values. Run `python -m proofs_checks`."""
