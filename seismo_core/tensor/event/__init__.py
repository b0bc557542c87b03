"""From an event's stations to its moment tensor, by either method."""
