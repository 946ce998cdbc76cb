"""Reading a study file and its settings. Knows no physics."""
