"""The matplotlib renderer behind `eigenscope.figures.printing`, which imports it when first needed."""
