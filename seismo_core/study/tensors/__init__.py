"""An event's moment tensor from the records of a study."""
