"""The grid search for a layered crust."""
