"""The steps of the job: each is a page in the middle and its settings on the right."""
