"""An instance at one confidence, as the searches see it."""
