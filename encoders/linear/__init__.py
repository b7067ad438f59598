"""Kernel terms as linear constraints over integer and 0/1 columns."""
