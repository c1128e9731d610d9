"""Users' spreadsheets, read into exact values."""
