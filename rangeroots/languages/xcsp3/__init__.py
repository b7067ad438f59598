"""XCSP3-core instances as models."""
