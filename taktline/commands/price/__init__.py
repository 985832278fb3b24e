"""`price`: what each rule costs."""
