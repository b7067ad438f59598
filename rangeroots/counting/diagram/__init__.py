"""Compiling a model top down into a multi-valued decision diagram (MDD), one variable a layer."""
