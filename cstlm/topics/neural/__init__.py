"""A neural model beside the counts."""
