"""A whole model as presolved kernel terms, and what those forget: its variables, arrays and statements."""
