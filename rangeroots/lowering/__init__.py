"""A model as kernel terms, with what lowering forgets: its arrays, and which variables are unbounded."""
