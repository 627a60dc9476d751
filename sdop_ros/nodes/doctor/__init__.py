"""`sdop doctor`: `survey` listens to a live system, and `findings` judges what was heard."""
