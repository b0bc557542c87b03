"""What the user does to a traced line."""
