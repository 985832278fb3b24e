"""Problem to penalty evaluator; the genetic algorithms."""
