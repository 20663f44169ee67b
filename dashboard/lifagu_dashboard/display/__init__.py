"""Results as HTML and charts, for the pages and the offline report alike. No Streamlit here."""
