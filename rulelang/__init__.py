"""The rule language: grammar, syntax tree, `Problem`, `Balance` and the verifier."""
