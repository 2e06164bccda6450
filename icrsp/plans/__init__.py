"""Plans and their prices, which share no code with the searches."""
