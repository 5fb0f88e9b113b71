"""The style, formatted tables and plots of any results. Nothing here simulates."""
